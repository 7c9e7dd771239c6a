import type { WaitingOn } from "../types/process.ts";
import type { Unwinding } from "./unwinding.ts";
import type { Wait } from "./wait.ts";

const nativeThen = Promise.prototype.then;

/**
 * A behaviour's wait for the promise of one of its callbacks. One object serves for all of them, one after another, so
 * an async handler costs only its own promise and one `then`.
 */
export class AsyncCallback implements Wait {
  running = false;
  /** Settles just after the callback's promise does. */
  after: Promise<void> | null = null;
  /** Cut at its exit, or a promise that never settles would keep the dead process. */
  private process: { waiting: Wait | null; wake(): void } | null;
  private unwinding: Unwinding | null = null;
  private threw = false;
  private result: unknown = undefined;

  constructor(process: { waiting: Wait | null; wake(): void }) {
    this.process = process;
  }

  follow(promise: PromiseLike<unknown>): this {
    if (this.process !== null) this.process.waiting = this;
    this.running = true;
    // A `then` of someone else's might report twice, and the second would be taken for the next callback's outcome.
    const real = promise.then === nativeThen ? Promise.resolve(promise) : new Promise((resolve) => resolve(promise));
    this.after = real.then(this.onValue, this.onError);
    return this;
  }

  private readonly onValue = (value: unknown): void => this.end(false, value);
  private readonly onError = (error: unknown): void => this.end(true, error);

  private end(threw: boolean, result: unknown): void {
    this.running = false;
    this.after = null;
    if (this.process === null) {
      this.unwinding?.end();
      return;
    }
    this.threw = threw;
    this.result = result;
    this.process.wake();
  }

  /** Gives what the callback returned, or throws what it threw. It must have ended. */
  outcome(): unknown {
    const { result, process } = this;
    this.result = undefined;
    if (process !== null) process.waiting = null;
    if (this.threw) throw result;
    return result;
  }

  /** Its process has exited. `unwinding` is told when the callback ends. */
  detach(unwinding: Unwinding | null): void {
    this.process = this.result = null;
    this.unwinding = unwinding;
  }

  waitingOn(): WaitingOn {
    return { kind: "promise" };
  }

  blocker(): null {
    return null;
  }
}
