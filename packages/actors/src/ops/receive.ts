/**
 * A receive. It touches the mailbox only in its process's turn, and only once something waits for it. So a predicate
 * runs in the receiver, and a receive that is dropped or times out has consumed nothing.
 *
 * It is the one wait that isn't an `Operation`. A generator's receives all use one object, which halves the cost of
 * a message: a new one would be stored into three long-lived objects, with a write barrier for each.
 */

import { invalid } from "../base/check.ts";
import { BeamishError } from "../base/errors.ts";
import { SUSPENDED } from "../base/routine.ts";
import { NOTHING } from "../mailbox/backlog.ts";
import { isEnvelope } from "../mailbox/envelope.ts";
import type { OpenReceive, Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Timed } from "../time/timeouts.ts";
import { type Op, TIMEOUT } from "../types/op.ts";
import type { WaitingOn } from "../types/process.ts";
import type { Operation } from "./operation.ts";
import { OwnWait, throwForeign } from "./own-wait.ts";
import { type Resolver, Thenable } from "./thenable.ts";

type Predicate = (message: unknown) => unknown;

/** Null matches any message. */
export type Selector = readonly string[] | Predicate | null;

export function selectorOf(process: Process, selector: unknown): Selector {
  if (typeof selector === "string") return [selector];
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

/** The promise's side of a receive that is awaited. */
class Awaited extends OwnWait<unknown> {
  private readonly receive: Receive;

  constructor(process: Process, receive: Receive) {
    super(process);
    this.receive = receive;
  }

  override cancel(reason: unknown): void {
    if (this.pending) this.receive.close();
    super.cancel(reason);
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
  private awaited: Awaited | null = null;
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
    const { mailbox, behaviour } = this.process;
    const kind = behaviour === null ? null : isPlainMessage;
    try {
      if (typeof selector !== "function") return mailbox.takeOfTypes(selector);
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
    if (this.stage !== SEARCHED) this.process.runtime.timeouts.start(this);
    this.stage = SEARCHED;
    return NOTHING;
  }

  /** One last look, in the process's own turn. */
  expire(): void {
    this.stage = EXPIRED;
    this.process.wake();
  }

  // In a generator

  [Symbol.iterator](): Iterator<never, unknown, unknown> {
    return this.awaited ?? this;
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
      // Left open, it would be blamed on the owner as a receive that was never waited for.
      if (this.stage === FRESH) this.close();
      throwForeign(process);
    }
    if (!process.alive) return SUSPENDED;
    throw this.abandonment();
  }

  // As a promise

  pipeTo(resolve: Resolver<unknown>): void {
    this.toOperation().pipeTo(resolve);
  }

  /** From now on it takes a message in its process's turn, whether or not a generator is asking. */
  toOperation(): Operation<unknown> {
    this.awaited ??= this.beginAwaiting();
    return this.awaited;
  }

  private beginAwaiting(): Awaited {
    const { process } = this;
    const awaited = new Awaited(process, this);
    // A promise's holder may come back for the result, and the process must not keep the message for it.
    if (process.spareReceive === this) process.spareReceive = null;
    if (!process.alive) {
      // Its process's exit will end it, if that is still to come.
      process.watch(awaited);
    } else if (this.stage === CLOSED) {
      awaited.fail(this.abandonment());
    } else if (process.mailbox.size === 0 && this.limit === null) {
      this.attempt();
    } else {
      this.stage = WAITED;
      process.wake();
    }
    return awaited;
  }

  poll(): void {
    if (this.awaited === null) return;
    try {
      const message = this.attempt();
      if (message !== NOTHING) this.awaited.resolve(message);
    } catch (error) {
      this.awaited.reject(error);
    }
  }

  // Other ends

  onExit(): void {
    this.close();
    this.awaited?.onExit();
  }

  /** A process makes one receive at a time. The loser of a `Promise.race` ends here, before it can take a message. */
  supersede(): void {
    const { process } = this;
    if (thread.running !== null && thread.running !== process) throwForeign(process);
    if (!process.alive) {
      this.onExit();
      return;
    }
    this.assertAwaited();
    this.close();
    if (this.awaited === null) process.wake();
    else this.awaited.fail(this.abandonment());
  }

  assertAwaited(): void {
    if (this.stage !== FRESH) return;
    this.close();
    const advice =
      "write `yield* self.receive()` in a generator, or `await self.receive()` in an async function. To wait for one of several types, pass them to one receive";
    throw new BeamishError("bad_wait", `Process ${this.process.describe()} never waited for a receive: ${advice}`);
  }

  private abandonment(): BeamishError {
    const why = "is over, or was abandoned for a later one. A process makes one receive at a time";
    return new BeamishError("bad_wait", `A receive in ${this.process.describe()} ${why}`);
  }

  waitingOn(): WaitingOn {
    return Array.isArray(this.selector) ? { kind: "receive", types: this.selector } : { kind: "receive" };
  }
}
