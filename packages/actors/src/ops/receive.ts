/**
 * A receive. It touches the mailbox only in its process's turn, and only once something waits for it. So a predicate
 * runs in the receiver, and a receive that is dropped or times out has consumed nothing.
 */

import { invalid } from "../base/check.ts";
import { BeamishError } from "../base/errors.ts";
import { NOTHING } from "../mailbox/mailbox.ts";
import { isEnvelope } from "../process/dead-letter.ts";
import { type OpenReceive, type Process, running } from "../process/process.ts";
import { SUSPENDED } from "../process/routine.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Timed } from "../time/timeouts.ts";
import { TIMEOUT } from "../types/op.ts";
import type { WaitingOn } from "../types/process.ts";
import { OwnWait } from "./own-wait.ts";

type Predicate = (message: unknown) => unknown;

/** Null matches any message. */
export type Selector = readonly string[] | Predicate | null;

export function selectorOf(process: Process, selector: unknown): Selector {
  if (typeof selector === "string") return [selector];
  if (selector === undefined || typeof selector === "function") {
    const matches = selector as Predicate | undefined;
    if (process.behaviour === null) return matches ?? null;
    return (message) => !isEnvelope(message) && (matches === undefined || matches(message));
  }
  if (Array.isArray(selector) && selector.every((type) => typeof type === "string")) return selector;
  throw invalid(`receive in ${process.describe()}: the selector`, "a type, a list of types or a predicate", selector);
}

export class Receive extends OwnWait<unknown> implements OpenReceive, Timed {
  private readonly selector: Selector;
  /** Whether it has been through the mailbox and found nothing. */
  private searched = false;
  timeout: number;
  slot = -1;
  alarm: Alarm | null = null;

  constructor(process: Process, selector: Selector, timeout: number) {
    super(process);
    this.selector = selector;
    this.timeout = timeout;
    if (process.receiving !== null) {
      if (running.process !== null && running.process !== process) this.throwForeign();
      (process.receiving as Receive).supersede();
    }
    if (!process.exited) process.receiving = this;
  }

  override next(): IteratorResult<never, unknown> {
    const { process } = this;
    if (running.process !== process) this.throwForeign();
    if (!this.pending || !process.alive) return super.next();
    const resumed = process.waiting === this;
    if (!resumed) {
      this.observed = true;
      // Polling an empty mailbox must give way too, or it would never fill.
      const immediate = process.mailbox.size > 0 || this.timeout === 0;
      if (immediate && !process.runtime.scheduler.mayContinue()) return this.giveWay(process);
    }
    this.attempt();
    if (this.pending) {
      process.waiting = this;
      return SUSPENDED;
    }
    process.waiting = null;
    if (this.fulfilled) return { done: true, value: this.result };
    throw this.result;
  }

  protected override toPromise(): Promise<unknown> {
    const { process } = this;
    if (this.pending && !this.observed && process.alive) {
      this.observed = true;
      // With nothing to look at and no limit, it can start listening without a turn.
      if (process.mailbox.size === 0 && this.timeout === Infinity) this.attempt();
      else process.wake();
    }
    return super.toPromise();
  }

  poll(): void {
    if (this.observed) this.attempt();
  }

  /** Left open, it would be blamed on the owner as a receive that was never waited for. */
  protected override throwForeign(): never {
    if (!this.observed) this.release();
    return super.throwForeign();
  }

  private attempt(): void {
    const { process } = this;
    let message: unknown;
    try {
      message = this.search();
    } catch (error) {
      this.reject(error);
      return;
    }
    if (message !== NOTHING) this.resolve(message);
    else if (this.timeout === 0) this.resolve(TIMEOUT);
    else {
      process.listening = true;
      if (!this.searched) process.runtime.timeouts.start(this);
      this.searched = true;
    }
  }

  private search(): unknown {
    const { selector } = this;
    const { mailbox } = this.process;
    if (selector === null) return mailbox.take();
    if (typeof selector !== "function") return mailbox.takeOfTypes(selector);
    return this.searched ? mailbox.takeNewMatching(selector) : mailbox.takeMatching(selector);
  }

  /** One last look, in the process's own turn. */
  expire(): void {
    this.timeout = 0;
    this.process.wake();
  }

  protected override release(): void {
    const { process } = this;
    process.runtime.timeouts.stop(this);
    if (process.receiving === this) process.receiving = null;
  }

  /** A process makes one receive at a time. The loser of a `Promise.race` ends here, before it can take a message. */
  private supersede(): void {
    if (!this.process.alive) {
      this.onExit();
      return;
    }
    this.assertAwaited();
    const why = "was abandoned for a later one. A process makes one receive at a time";
    this.fail(new BeamishError("bad_wait", `A receive in ${this.process.describe()} ${why}`));
    if (this.process.waiting === this) this.process.wake();
  }

  assertAwaited(): void {
    if (this.observed) return;
    this.release();
    const advice = "write `yield* self.receive()` in a generator, or `await self.receive()` in an async function";
    throw new BeamishError("bad_wait", `Process ${this.process.describe()} never waited for a receive: ${advice}`);
  }

  override waitingOn(): WaitingOn {
    return Array.isArray(this.selector) ? { kind: "receive", types: this.selector } : { kind: "receive" };
  }
}
