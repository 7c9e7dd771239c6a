import { types } from "node:util";
import type { Process } from "../process/process.ts";
import { WaitKind } from "../process/unwinding.ts";
import { Operation } from "./operation.ts";
import { OwnWait } from "./own-wait.ts";

/**
 * A listener can't be taken off a promise. So a wait that ends first leaves its listener _vacant_, for the next wait on
 * that promise to use. However many races a promise loses, it then has only as many as there were at one time.
 */
const vacant = new WeakMap<object, Listener[]>();

class Listener {
  wait: Operation<unknown> | null = null;
  /** Null once it has settled. */
  work: object | null;
  /** Settles just after the work does. */
  readonly after: Promise<void>;

  constructor(work: object) {
    this.work = work;
    this.after = Promise.resolve(work).then(
      (value) => this.finish()?.resolve(value),
      (error) => this.finish()?.reject(error),
    );
  }

  private finish(): Operation<unknown> | null {
    if (this.wait === null) vacant.delete(this.work as object);
    this.work = null;
    return this.wait;
  }

  vacate(): void {
    const { work } = this;
    this.wait = null;
    // Any other thenable may begin its work afresh for each listener, as a query builder does.
    if (work === null || !(work instanceof Operation || types.isPromise(work))) return;
    if (vacant.get(work)?.push(this) === undefined) vacant.set(work, [this]);
  }
}

export class PromiseWait<T> extends OwnWait<T> {
  private listener: Listener | null;

  constructor(process: Process, work: T | PromiseLike<T>) {
    super(process, WaitKind.promise);
    this.listener = vacant.get(work as object)?.pop() ?? new Listener(work as object);
    this.listener.wait = this as Operation<unknown>;
    process.watch(this);
  }

  get after(): Promise<void> | undefined {
    return this.listener?.after;
  }

  protected override release(): void {
    super.release();
    this.listener?.vacate();
    this.listener = null;
  }
}
