import type { Process } from "../process/process.ts";
import type { AsyncCallback } from "../process/unwinding.ts";
import { OwnWait } from "./own-wait.ts";

/** The promise's only way to its wait. It is cut at an exit, or a long-lived promise would keep the dead process. */
interface Subscription<T> {
  wait: PromiseWait<T> | null;
}

export class PromiseWait<T> extends OwnWait<T> {
  private readonly subscription: Subscription<T> = { wait: this };
  /** Settles just after the work does. */
  readonly after: Promise<void>;

  /** `callback` is given where the work is the process's own async code. */
  constructor(process: Process, work: T | PromiseLike<T>, callback: AsyncCallback | null = null) {
    super(process);
    process.watch(this);
    this.after = follow(work, this.subscription, callback);
  }

  protected override release(): void {
    this.subscription.wait = null;
    this.process.unwatch(this);
  }
}

function follow<T>(
  work: T | PromiseLike<T>,
  subscription: Subscription<T>,
  callback: AsyncCallback | null,
): Promise<void> {
  const ended = (): PromiseWait<T> | null => {
    if (callback !== null) callback.running = false;
    callback?.unwinding?.end();
    return subscription.wait;
  };
  return Promise.resolve(work).then(
    (value) => ended()?.resolve(value),
    (error) => ended()?.reject(error),
  );
}
