/**
 * A _wait_ is a result that settles once. To a generator it is an iterator: `next` gives the result, or notes the running
 * process and suspends it, and settling wakes the process to ask again. To everything else it is a thenable.
 *
 * Every wait ends in `settle`, which makes it `release` what it holds before anyone hears. Besides its own result and
 * its timeout, three things end one:
 *
 * - It is _cancelled_ by its signal or by losing a race, and fails with `cancelled`.
 * - It is _abandoned_ when the generator that made it exits as its only waiter, and fails with `exited`.
 * - A wait on `self` ends with its process, and from the exit on nothing else can settle it. See `own-wait.ts`.
 */

import { BeamishError } from "../base/errors.ts";
import { preview } from "../base/preview.ts";
import { SUSPENDED } from "../base/routine.ts";
import { currentRuntime, realScheduler, runningProcess } from "../process/current.ts";
import type { LocalProcess } from "../process/local-process.ts";
import { type ExitHook, exitedError, type Peer } from "../process/peer.ts";
import type { Process } from "../process/process.ts";
import type { Wait } from "../process/wait.ts";
import { runGuarded } from "../report/guard.ts";
import { log, reasonFields } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Op } from "../types/op.ts";
import type { WaitingOn } from "../types/process.ts";
import { type Resolver, Thenable } from "./thenable.ts";

const PENDING = 0;
const FULFILLED = 1;
/** With someone else's error, which is passed on untouched. */
const REJECTED = 2;
/** With an error of ours, which gets the stack of whoever waits for it. */
export const FAILED = 3;

export class Operation<T> extends Thenable<T> implements Op<T>, Wait {
  private state = PENDING;
  /** The value or the error, once settled. */
  result: unknown = undefined;
  /** Whether anyone has waited for it. */
  observed = false;
  private waiter: Process | null = null;
  /** That of the first promise to await it, kept apart from the listeners to spare a call an array and two closures. */
  private resolver: Resolver<T> | null = null;
  private listeners: (() => void)[] | null = null;
  private cleanups: (() => void)[] | null = null;

  get pending(): boolean {
    return this.state === PENDING;
  }

  get fulfilled(): boolean {
    return this.state === FULFILLED;
  }

  /** Whether it ended in an error of ours, such as a timeout, and not in a result or a user's error. */
  get failed(): boolean {
    return this.state === FAILED;
  }

  /** Whether something other than a generator is waiting. */
  protected get isAwaited(): boolean {
    return this.resolver !== null || this.listeners !== null;
  }

  resolve(value: T): void {
    this.settle(FULFILLED, value);
  }

  reject(error: unknown): void {
    this.settle(REJECTED, error);
  }

  /** Rejects with an error that was made for this operation alone. */
  fail(error: BeamishError): void {
    this.settle(FAILED, error);
  }

  /** Takes the outcome of another that has settled. */
  protected settleAs(other: Operation<T>): void {
    this.settle(other.state, other.result);
  }

  /** A subclass that has something to undo first may fail later than this. */
  cancel(reason: unknown): void {
    if (!this.pending) return;
    this.observed = true;
    this.fail(cancelledError(this.describe(), reason));
  }

  /** What it is, as the subject of an error's message. */
  protected describe(): string {
    return "A wait";
  }

  /** Runs `cleanup` when it is over, or at once. Unlike `onSettled`, this doesn't count as waiting for it. */
  onRelease(cleanup: () => void): void {
    if (this.state !== PENDING) cleanup();
    else if (this.cleanups === null) this.cleanups = [cleanup];
    else this.cleanups.push(cleanup);
  }

  /** Runs `expire` after `ms`, unless it is over by then. */
  setDeadline(ms: number, expire: () => void): Alarm | null {
    if (ms === Infinity || !this.pending) return null;
    const { timers } = currentRuntime();
    const alarm = timers.after(ms, expire);
    this.onRelease(() => timers.cancel(alarm));
    return alarm;
  }

  protected runCleanups(): void {
    const { cleanups } = this;
    this.cleanups = null;
    for (const cleanup of cleanups ?? []) runGuarded(cleanup);
  }

  /** Runs `listener`, on the stack of whoever settles this, or at once. */
  onSettled(listener: () => void): void {
    this.observed = true;
    this.waitedFor();
    if (this.state !== PENDING) listener();
    else if (this.listeners === null) this.listeners = [listener];
    else this.listeners.push(listener);
  }

  protected settle(state: number, result: unknown): void {
    if (this.state !== PENDING) return;
    this.state = state;
    this.result = result;
    this.release();
    if (this.cleanups !== null) this.runCleanups();
    const { waiter, resolver, listeners } = this;
    if (waiter !== null) {
      this.waiter = null;
      waiter.wake();
    }
    if (resolver !== null) this.resumePromise(resolver);
    if (listeners !== null || state !== FULFILLED) this.notify(listeners);
  }

  private notify(listeners: (() => void)[] | null): void {
    this.listeners = null;
    for (const listener of listeners ?? []) runGuarded(listener);
    if (this.state !== FULFILLED && !this.observed) this.logUnlessObserved();
  }

  /** Lets go of whatever the operation held while it was pending. */
  protected release(): void {}

  /** Something is about to wait, perhaps not for the first time. This may settle the operation. */
  protected waitedFor(): void {}

  /** The same, where that is a generator. */
  protected beforeSuspending(_process: LocalProcess): void {
    this.waitedFor();
  }

  /** The process that made it, if it is a request. Any other wait may be taken up by someone else, and so goes on. */
  protected maker(): Peer | null {
    return null;
  }

  /** The generator that was its only waiter has exited. */
  protected abandoned(process: LocalProcess): void {
    if (process !== this.maker()) return;
    const error = exitedError(`${this.describe()} was abandoned: its caller ${process.describe()}`, process.reason);
    // A peer may hold the request for long, and the frames of an unread stack would keep the dead process.
    error.stack = String(error);
    this.fail(error);
  }

  waitingOn(): WaitingOn {
    return { kind: "promise" };
  }

  blocker(): Peer | null {
    return null;
  }

  protected logUnlessObserved(): void {
    currentRuntime().scheduler.later(() => this.logIfIgnored());
  }

  protected logIfIgnored(): void {
    if (this.observed) return;
    log("error", reasonFields(this.result), `An operation failed, and nothing waited for it: ${preview(this.result)}`);
  }

  // As an iterator

  [Symbol.iterator](): Iterator<never, T, unknown> {
    return this;
  }

  next(): IteratorResult<never, T> {
    const process = runningProcess() ?? throwOutsideProcess();
    if (!process.alive) return SUSPENDED;
    this.observed = true;
    if (this.state === PENDING) return this.suspend(process);
    if (process.waiting === this) process.waiting = null;
    else if (!process.runtime.scheduler.mayContinue()) return this.giveWay(process);
    if (this.state === FULFILLED) return { done: true, value: this.result as T };
    throw this.errorFromHere(this.next);
  }

  /** Called when the waiting generator is unwound. */
  return(value?: T): IteratorResult<never, T> {
    const { waiter } = this;
    if (waiter !== null && waiter === thread.running) {
      this.waiter = null;
      if (!this.isAwaited) this.abandoned(waiter);
    }
    return { done: true, value: value as T };
  }

  private suspend(process: Process): IteratorYieldResult<never> {
    if (process.waiting === this) return SUSPENDED;
    process.waiting = this;
    if (this.waiter === null) this.waiter = process;
    else this.onSettled(waker(process));
    this.beforeSuspending(process);
    return SUSPENDED;
  }

  /** Goes to the back of the run queue, although it could go on. */
  protected giveWay(process: Process): IteratorYieldResult<never> {
    process.waiting = this;
    process.wake();
    return SUSPENDED;
  }

  private errorFromHere(above: () => unknown): unknown {
    if (this.state === FAILED) this.restack(this.result as Error, above);
    return this.result;
  }

  /** Gives an error of ours the stack of whoever waits for it. */
  protected restack(error: Error, above: () => unknown): void {
    Error.captureStackTrace(error, above);
  }

  // As a promise

  /** By way of the scheduler: promises run in microtasks, which would starve the event loop once the slice is spent. */
  pipeTo(resolve: Resolver<T>): void {
    this.waitedFor();
    const { scheduler } = currentRuntime();
    if (scheduler === realScheduler && this.state === PENDING && !this.isAwaited) {
      this.observed = true;
      this.resolver = resolve;
    } else {
      this.onSettled(scheduler.resumption(this.handOver.bind(this, resolve), this));
    }
  }

  private resumePromise(resolve: Resolver<T>): void {
    this.resolver = null;
    if (realScheduler.hasTime()) this.handOver(resolve);
    else realScheduler.later(this.handOver.bind(this, resolve));
  }

  private handOver(resolve: Resolver<T>): void {
    resolve(this.state === FULFILLED ? (this.result as T) : this.rejection());
  }

  private async rejection(): Promise<never> {
    // Two ticks, by when this promise is chained to its `await`, and V8 can follow the chain for a stack.
    await null;
    await null;
    throw this.errorFromHere(this.errorFromHere as () => unknown);
  }

  override toString(): string {
    return this.state === PENDING ? super.toString() : `Op { ${preview(this.result)} }`;
  }
}

/** Wakes a process once. It lets go of one that exits first, as a shared operation may be pending for long after. */
function waker(process: Process | null): () => void {
  const hook: ExitHook = {
    onExit() {
      process = null;
    },
  };
  process?.watch(hook);
  return () => {
    process?.unwatch(hook);
    process?.wake();
  };
}

export function cancelledError(subject: string, reason: unknown): BeamishError {
  return new BeamishError("cancelled", `${subject} was cancelled`, { cause: reason });
}

export function throwOutsideProcess(): never {
  throw new BeamishError("bad_wait", "`yield*` on an operation works only in a process's generator: use `await` here");
}

/** Whatever returns an operation reports bad input through it, as a function that returns a promise does. */
export function attempt<T>(begin: () => Op<T>): Op<T> {
  try {
    return begin();
  } catch (error) {
    const operation = new Operation<T>();
    operation.reject(error);
    return operation;
  }
}
