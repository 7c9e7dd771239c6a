import type { Process } from "../process/process.ts";
import { OwnWait } from "./own-wait.ts";

/** The promise's only way to its wait. It is cut at an exit, or a long-lived promise would keep the dead process. */
interface Subscription<T> {
  wait: PromiseWait<T> | null;
}

export class PromiseWait<T> extends OwnWait<T> {
  private readonly subscription: Subscription<T> = { wait: this };
  /** Settles just after the work does. */
  readonly after: Promise<void>;

  constructor(process: Process, work: T | PromiseLike<T>) {
    super(process);
    process.watch(this);
    this.after = follow(work, this.subscription);
  }

  protected override release(): void {
    this.subscription.wait = null;
    this.process.unwatch(this);
  }
}

function follow<T>(work: T | PromiseLike<T>, subscription: Subscription<T>): Promise<void> {
  return Promise.resolve(work).then(
    (value) => subscription.wait?.resolve(value),
    (error) => subscription.wait?.reject(error),
  );
}
