/**
 * A receive. It touches the mailbox only once something waits for it, so one that is dropped or times out has consumed
 * nothing. A predicate runs only in its process's turn.
 *
 * It is the one wait that isn't an `Operation`. A process's receives all use one object, which halves the cost of
 * a message: a new one would be stored into three long-lived objects, with a write barrier for each. An `await` only
 * leaves its promise's `resolver` here. For anything rarer, such as a race, a failure or a simulation, the receive gets
 * an `Operation` in front of it, and isn't used again.
 */

import { invalid } from "../base/check.ts";
import { BeamishError } from "../base/errors.ts";
import { SUSPENDED } from "../base/routine.ts";
import { NOTHING } from "../mailbox/backlog.ts";
import { isEnvelope } from "../mailbox/envelope.ts";
import { realScheduler } from "../process/current.ts";
import type { OpenReceive, Process } from "../process/process.ts";
import { WaitKind } from "../process/unwinding.ts";
import { thread } from "../thread/thread.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Timed } from "../time/timeouts.ts";
import { type Op, TIMEOUT } from "../types/op.ts";
import type { WaitingOn } from "../types/process.ts";
import type { Operation } from "./operation.ts";
import { OwnWait, throwForeign } from "./own-wait.ts";
import { PromiseWait } from "./promise-wait.ts";
import { type Resolver, Thenable } from "./thenable.ts";

type Predicate = (message: unknown) => unknown;

/** Null matches any message. */
export type Selector = string | readonly string[] | Predicate | null;

export function selectorOf(process: Process, selector: unknown): Selector {
  if (typeof selector === "string") return selector;
  if (typeof selector === "function") return selector as Predicate;
  if (selector === undefined) return process.behaviour === null ? null : anything;
  if (Array.isArray(selector) && selector.every((type) => typeof type === "string")) return selector;
  throw invalid(`receive in ${process.describe()}: the selector`, "a type, a list of types or a predicate", selector);
}

const anything = (): boolean => true;

/** A receive in a behaviour's callback never sees a call or a cast. */
const isPlainMessage = (message: unknown): boolean => !isEnvelope(message);

/** Made, and not yet waited for. */
const FRESH = 0;
/** Waited for, but yet to look at the mailbox. */
const WAITED = 1;
/** It has been through the mailbox, and found nothing. */
const SEARCHED = 2;
const EXPIRED = 3;
const CLOSED = 4;

/** The operation in front of a receive. It hears of an exit from the receive, and so needs no hook. */
class ReceiveOperation extends OwnWait<unknown> {
  /** That of the promise in front of the receive, once it is awaited. */
  promiseResolver: Resolver<unknown> | null = null;
  private readonly receive: Receive;

  constructor(process: Process, receive: Receive) {
    super(process, WaitKind.receive);
    this.receive = receive;
  }

  protected override waitedFor(): void {
    this.receive.begin();
  }

  protected override release(): void {
    this.receive.close();
  }

  protected override describe(): string {
    return `A receive in ${this.process.describe()}`;
  }

  override waitingOn(): WaitingOn {
    return this.receive.waitingOn();
  }
}

export class Receive extends Thenable<unknown> implements Op<unknown>, OpenReceive, Timed {
  private readonly process: Process;
  private stage = CLOSED;
  private selector: Selector = null;
  private resolver: Resolver<unknown> | null = null;
  private operation: ReceiveOperation | null = null;
  /** Null for no limit, as a field that has held `Infinity` is boxed. */
  private limit: number | null = null;
  slot = -1;
  alarm: Alarm | null = null;

  constructor(process: Process) {
    super();
    this.process = process;
  }

  get timeout(): number {
    return this.limit ?? Infinity;
  }

  open(selector: Selector, limit: number | null): this {
    this.stage = FRESH;
    this.selector = selector;
    this.limit = limit;
    this.process.receiving = this;
    return this;
  }

  close(): void {
    if (this.stage === CLOSED) return;
    if (this.limit !== null) this.process.runtime.timeouts.stop(this);
    this.stage = CLOSED;
    this.selector = null;
    this.process.receiving = null;
  }

  /** Gives a message or `TIMEOUT` and closes, or gives `NOTHING` and listens. */
  private attempt(): unknown {
    const message = this.selector === null ? this.process.mailbox.take() : this.search(this.selector);
    if (message !== NOTHING) {
      this.close();
      return message;
    }
    this.process.listen();
    if (this.limit !== null) return this.waitWithin(this.limit);
    this.stage = SEARCHED;
    return NOTHING;
  }

  private search(selector: NonNullable<Selector>): unknown {
    const { mailbox } = this.process;
    if (typeof selector === "string") return mailbox.takeOfType(selector);
    return typeof selector === "function" ? this.searchWith(selector) : mailbox.takeOfTypes(selector);
  }

  private searchWith(selector: Predicate): unknown {
    const { mailbox, behaviour } = this.process;
    const kind = behaviour === null ? null : isPlainMessage;
    try {
      return this.stage >= SEARCHED ? mailbox.takeNewMatching(selector, kind) : mailbox.takeMatching(selector, kind);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private waitWithin(limit: number): unknown {
    if (limit === 0 || this.stage === EXPIRED) {
      this.close();
      return TIMEOUT;
    }
    if (this.slot === -1 && this.alarm === null) this.process.runtime.timeouts.start(this);
    this.stage = SEARCHED;
    return NOTHING;
  }

  /** One last look, in the process's own turn. If nothing waits yet, mail that came in time is left for when it does. */
  expire(): void {
    if (this.stage !== FRESH) this.stage = EXPIRED;
    else if (this.process.mailbox.size > 0) this.limit = 0;
    else this.operation?.resolve(TIMEOUT);
    this.process.wake();
  }

  // In a generator

  [Symbol.iterator](): Iterator<never, unknown, unknown> {
    return this.operation ?? this;
  }

  next(): IteratorResult<never, unknown> {
    const { process } = this;
    if (thread.running !== process || this.stage === CLOSED || !process.alive) return this.nextOutOfOrder();
    // Polling an empty mailbox must give way too, or it would never fill.
    if (this.stage === FRESH && (process.mailbox.size > 0 || this.limit === 0) && this.givesWay()) return SUSPENDED;
    const message = this.attempt();
    return message === NOTHING ? SUSPENDED : { done: true, value: message };
  }

  private givesWay(): boolean {
    if (this.process.runtime.scheduler.mayContinue()) return false;
    this.stage = WAITED;
    this.process.wake();
    return true;
  }

  private nextOutOfOrder(): IteratorResult<never, unknown> {
    const { process } = this;
    if (thread.running !== process) {
      // Left open, it would crash its own process, as a receive that was never waited for.
      if (this.stage === FRESH) this.close();
      throwForeign(process);
    }
    if (!process.alive) return SUSPENDED;
    throw this.replacedError();
  }

  // As a promise

  pipeTo(resolve: Resolver<unknown>): void {
    this.toOperation().pipeTo(resolve);
  }

  /** As `pipeTo`, for the one promise that stands in front of it. That keeps the result, so this object needn't. */
  override pipeOnce(resolve: Resolver<unknown>): void {
    const { process } = this;
    const isPlain = this.stage === FRESH && process.alive && typeof this.selector !== "function";
    if (!isPlain || process.runtime.scheduler !== realScheduler) {
      this.pipeTo(resolve);
      (this.operation as ReceiveOperation).promiseResolver = resolve;
      return;
    }
    this.resolver = resolve;
    this.stage = WAITED;
    // What is there already is taken in a turn, so that a later receive or a kill can still get in ahead.
    if (process.mailbox.size > 0 || this.limit === 0) process.wake();
    else this.attempt();
  }

  override iteratorAfter(resolve: Resolver<unknown>, promise: Promise<unknown>): Iterator<never, unknown, unknown> {
    // Once it has ended, this object may be a later receive.
    if (this.resolver === resolve) return this.toOperation();
    return this.operation?.promiseResolver === resolve ? this.operation : new PromiseWait(this.process, promise);
  }

  /** Once something waits for this, the receive takes a message in its process's turn. */
  toOperation(): Operation<unknown> {
    if (this.operation !== null) return this.operation;
    const { process, resolver } = this;
    const operation = new ReceiveOperation(process, this);
    this.operation = operation;
    this.resolver = null;
    operation.promiseResolver = resolver;
    // Its holder may come back for the result, and the process must not keep the message for that.
    if (process.spareReceive === this) process.spareReceive = null;
    if (resolver !== null) operation.pipeTo(resolver);
    else if (this.stage === CLOSED) operation.fail(this.replacedError());
    return operation;
  }

  isBehind(operation: unknown): boolean {
    return operation === this.operation;
  }

  begin(): void {
    if (this.stage !== FRESH || !this.process.alive) return;
    this.stage = WAITED;
    if (this.process.mailbox.size === 0 && this.limit === null) this.attempt();
    else this.process.wake();
  }

  poll(): void {
    const { resolver } = this;
    if (resolver === null) {
      if (this.operation !== null && this.stage !== FRESH) this.pollFor(this.operation);
      return;
    }
    const message = this.attempt();
    if (message === NOTHING) return;
    this.resolver = null;
    resolver(message);
  }

  private pollFor(operation: ReceiveOperation): void {
    try {
      const message = this.attempt();
      if (message !== NOTHING) operation.resolve(message);
    } catch (error) {
      operation.reject(error);
    }
  }

  // Other ends

  onExit(): void {
    if (this.resolver !== null) this.toOperation();
    this.close();
    this.operation?.onExit();
  }

  /** A process makes one receive at a time. The loser of a `Promise.race` ends here, before it can take a message. */
  replace(): void {
    const { process } = this;
    if (thread.running !== null && thread.running !== process) throwForeign(process);
    this.assertAwaited(
      " before it made another. It makes one at a time, so two can't share a `Promise.all` or a race. For each in turn,",
    );
    if (this.resolver !== null) this.toOperation();
    this.close();
    if (this.operation === null) process.wake();
    else this.operation.fail(this.replacedError());
  }

  assertAwaited(why = ":"): void {
    if (this.stage !== FRESH) return;
    this.close();
    const advice =
      "write `yield* self.receive()` in a generator, or `await self.receive()` in an async function. To wait for one of several types, pass them to one receive";
    throw new BeamishError("bad_wait", `Process ${this.process.describe()} never waited for a receive${why} ${advice}`);
  }

  private replacedError(): BeamishError {
    const why = "is over, or was abandoned for a later one. A process makes one receive at a time";
    return new BeamishError("bad_wait", `A receive in ${this.process.describe()} ${why}`);
  }

  waitingOn(): WaitingOn {
    const { selector } = this;
    if (selector === null || typeof selector === "function") return { kind: "receive" };
    return { kind: "receive", types: [selector].flat() };
  }
}
