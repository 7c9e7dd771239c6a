/**
 * A local process: its state, and its turns. The rules for what happens to it are beside it, in `signals.ts`,
 * `overflow.ts`, `async-body.ts` and `exit.ts`.
 *
 * - It is ALIVE, then EXITING, then EXITED. `end` takes the first step from anywhere, and runs none of its code.
 *   The second is taken in a turn of its own, so a chain of links falls without recursion.
 * - It is in the run queue exactly while `scheduled`. A needless turn is harmless: each wait checks for itself
 *   whether it is over.
 * - Everything that it holds (timers, monitors, waits) is one of its `hooks`, and lets go when it exits.
 * - What it refers to is in private fields. A pid is the process itself, and a test's `toMatchObject({ pid })` walks
 *   every field that it can see: that would be the whole runtime.
 */

import { BeamishError } from "../base/errors.ts";
import { isAsyncGenerator, isGenerator, isInstance, isOrderly, isThenable, nameOfFunction } from "../base/kinds.ts";
import { printable } from "../base/preview.ts";
import { type AnyBody, advance, Entry, type Routine, SUSPENDED } from "../base/routine.ts";
import { excluding, includes, including, type SmallSet } from "../base/small-set.ts";
import { Mailbox, type MailboxView, NO_MAIL } from "../mailbox/mailbox.ts";
import type { Runnable } from "../scheduler/scheduler.ts";
import { thread } from "../thread/thread.ts";
import type { WaitingOn } from "../types/process.ts";
import type { Timer } from "../types/timer.ts";
import { followBody, leaveAsyncCode } from "./async-body.ts";
import { AsyncCallback } from "./async-callback.ts";
import { deadLetter } from "./dead-letter.ts";
import { announceExit, reportCrash, reportThrowWhileExiting, runFinallyBlocks } from "./exit.ts";
import { Extras } from "./extras.ts";
import type { Behaviour, LocalProcess } from "./local-process.ts";
import { overflow } from "./overflow.ts";
import { type ExitHook, Peer, runExitHook } from "./peer.ts";
import { ProcessTimer } from "./process-timer.ts";
import type { Runtime } from "./runtime.ts";
import { takeExitSignal, takeLinkSignal } from "./signals.ts";
import { afterUnwinding } from "./succession.ts";
import { Unwinding } from "./unwinding.ts";
import type { Wait } from "./wait.ts";

const LOCAL = Symbol("local");

const NONE: readonly never[] = [];

const ALIVE = 0;
const EXITING = 1;
const EXITED = 2;

// One number, where two booleans would each cost a generic truth test on every message.
const RESTING = 0;
/** The next message will wake it. */
const LISTENING = 1;
const SCHEDULED = 2;

/** A receive that has been made and hasn't ended. */
export interface OpenReceive extends ExitHook {
  waitingOn(): WaitingOn;
  /** Ends it, for another is about to be made. Throws if nobody ever waited for it. */
  replace(): void;
  /** Gives an awaited receive its turn. */
  poll(): void;
  /** Throws if nobody ever waited for it. */
  assertAwaited(): void;
}

export class Process extends Peer implements LocalProcess, Runnable {
  readonly id: number;
  private state = ALIVE;
  private readiness = RESTING;
  /** The bits are in `unwinding.ts`. They share a field, as each field adds to the size of every process. */
  flags = 0;
  readonly #runtime: Runtime<Process>;
  #mailbox = NO_MAIL;
  #reason: unknown = undefined;
  #body: AnyBody | null;
  /** Null once the body has been called. */
  #args: unknown[] | null;
  #routine: Routine | null = null;
  #behaviour: Behaviour | null = null;
  #waiting: Wait | null = null;
  #receiving: OpenReceive | null = null;
  #spareReceive: OpenReceive | null = null;
  #links: SmallSet<Peer> = null;
  #hooks: SmallSet<ExitHook> = null;
  #extras: Extras | null = null;
  #nextInLine: Runnable | null = null;
  #older: Process | null = null;
  #newer: Process | null = null;

  constructor(runtime: Runtime<Process>, body: AnyBody, args: unknown[]) {
    super();
    this.id = ++runtime.pidsMade;
    this.#runtime = runtime;
    this.#body = body;
    this.#args = args;
  }

  // Written from outside: by waits (`waiting`, `receiving`, `spareReceive`), the run queue (`nextInLine`), and the list
  // of processes (`older`, `newer`)

  get waiting(): Wait | null {
    return this.#waiting;
  }
  set waiting(value: Wait | null) {
    this.#waiting = value;
  }

  get receiving(): OpenReceive | null {
    return this.#receiving;
  }
  set receiving(value: OpenReceive | null) {
    this.#receiving = value;
  }

  /** The object that its next receive can use again. */
  get spareReceive(): OpenReceive | null {
    return this.#spareReceive;
  }
  set spareReceive(value: OpenReceive | null) {
    this.#spareReceive = value;
  }

  get nextInLine(): Runnable | null {
    return this.#nextInLine;
  }
  set nextInLine(value: Runnable | null) {
    this.#nextInLine = value;
  }

  get older(): Process | null {
    return this.#older;
  }
  set older(value: Process | null) {
    this.#older = value;
  }

  get newer(): Process | null {
    return this.#newer;
  }
  set newer(value: Process | null) {
    this.#newer = value;
  }

  // Read-only from outside

  get runtime(): Runtime<Process> {
    return this.#runtime;
  }

  get mailbox(): MailboxView {
    return this.#mailbox;
  }

  get behaviour(): Behaviour | null {
    return this.#behaviour;
  }

  get links(): SmallSet<Peer> {
    return this.#links;
  }

  get hooks(): SmallSet<ExitHook> {
    return this.#hooks;
  }

  get extras(): Extras | null {
    return this.#extras;
  }

  get reason(): unknown {
    return this.#reason;
  }

  get parent(): Peer | null {
    return this.#extras?.parent ?? null;
  }

  get lender(): LocalProcess | null {
    return this.#extras?.lender ?? null;
  }

  get registeredName(): string | undefined {
    return this.#extras?.name;
  }

  get trapsExits(): boolean {
    return this.#extras?.trapping === true;
  }

  /** How many messages are waiting for it: those in its mailbox, and those that its behaviour has put aside. */
  get queueLength(): number {
    return this.#mailbox.size + (this.#behaviour?.postponedCount ?? 0);
  }

  get [LOCAL](): true {
    return true;
  }

  get alive(): boolean {
    return this.state === ALIVE;
  }

  get exited(): boolean {
    return this.state === EXITED;
  }

  get scheduled(): boolean {
    return this.readiness === SCHEDULED;
  }

  /** Whether it runs a generator or a behaviour, and not an async function. */
  get hasRoutine(): boolean {
    return this.#routine !== null;
  }

  ensureMailbox(): Mailbox {
    if (this.#mailbox === NO_MAIL) this.#mailbox = new Mailbox();
    return this.#mailbox as Mailbox;
  }

  ensureExtras(): Extras {
    this.#extras ??= new Extras();
    return this.#extras;
  }

  /** Makes a process that hasn't started run a behaviour, in place of its body. */
  adopt(behaviour: Behaviour): void {
    this.#behaviour = this.#routine = behaviour;
    this.#body = null;
  }

  get predecessors(): readonly LocalProcess[] {
    return this.#extras?.predecessors ?? NONE;
  }

  startAfter(predecessors: readonly LocalProcess[], ms?: number): void {
    if (this.#args === null || thread.running === this) return;
    const extras = this.ensureExtras();
    const begin = (): void => {
      if (!this.alive) return;
      extras.predecessors = extras.callOffWait = null;
      this.wake();
    };
    extras.callOffWait?.();
    extras.predecessors = [...new Set([...this.predecessors, ...predecessors])];
    extras.callOffWait = afterUnwinding(this, extras.predecessors, begin, ms);
  }

  // Turns

  wake(): void {
    if (this.readiness === SCHEDULED) return;
    this.readiness = SCHEDULED;
    this.#runtime.scheduler.schedule(this);
  }

  listen(): void {
    if (this.readiness === RESTING) this.readiness = LISTENING;
  }

  run(): void {
    this.readiness = RESTING;
    thread.running = this;
    thread.observer?.turnBegan(this);
    if (this.state === ALIVE) {
      try {
        this.takeTurn();
      } catch (error) {
        this.threw(error);
      }
    }
    if (this.state === EXITING) this.finish();
    thread.running = null;
    thread.observer?.turnEnded(this);
  }

  private takeTurn(): void {
    if (this.#args !== null) {
      if (this.#extras !== null && this.predecessors.length > 0) return;
      this.enter(this.#args);
    } else if (this.#receiving !== null) {
      this.#receiving.poll();
    }
    if (this.#routine === null) return;
    const step = this.#behaviour === null ? advance(this.#routine) : this.#behaviour.next();
    if (step === SUSPENDED) return;
    this.#routine = null;
    this.returned(step.value);
  }

  private enter(args: unknown[]): void {
    const body = this.#body;
    this.#args = null;
    if (body === null) return;
    const result = body(this as never, ...(args as never[]));
    if (isGenerator(result)) this.#routine = result;
    else if (isThenable(result)) followBody(this, result);
    else if (!isAsyncGenerator(result)) this.returned(result);
    else throw new BeamishError("invalid_argument", "A body must be `function*` or `async function`, but not both");
  }

  private threw(error: unknown): void {
    this.#routine = null;
    if (this.alive) this.end(error);
    else reportThrowWhileExiting(this, error);
  }

  returned(value: unknown): void {
    if (this.state !== ALIVE) return;
    try {
      this.#receiving?.assertAwaited();
    } catch (error) {
      this.end(error);
      return;
    }
    if (value !== undefined && isInstance(value, Entry)) {
      this.#body = value.body;
      this.#args = value.args;
      this.wake();
    } else {
      this.#extras?.onReturn?.(this, value);
      this.end("normal");
    }
  }

  followCallback(promise: PromiseLike<unknown>): AsyncCallback {
    const extras = this.ensureExtras();
    // The behaviour has gone on without one that is still running, whose promise may yet settle.
    if (extras.callback === null || extras.callback.running) extras.callback = new AsyncCallback(this);
    return extras.callback.follow(promise);
  }

  after(ms: number, ring: () => void): Timer {
    return new ProcessTimer(this, ms, ring);
  }

  // Mail

  replayed(message: unknown): void {
    thread.observer?.took(message);
  }

  deliver(message: unknown): boolean {
    if (this.state !== ALIVE || this.#mailbox.isFull) return this.turnAway(message);
    this.enqueue(message);
    return true;
  }

  private turnAway(message: unknown): boolean {
    if (this.state === ALIVE) return overflow(this, this.ensureMailbox(), message);
    thread.observer?.mail(this, message);
    deadLetter(this, message, "noproc");
    return true;
  }

  post(signal: unknown): void {
    if (this.state !== ALIVE) return;
    this.#mailbox.bound?.signals.add(signal);
    this.enqueue(signal);
  }

  /** Queues a message for a process that is known to be alive and to have room. */
  enqueue(message: unknown): void {
    this.ensureMailbox().push(message);
    if (this.readiness === LISTENING) this.wake();
    thread.observer?.mail(this, message);
  }

  // Signals

  exitSignal(from: Peer, reason: unknown): void {
    takeExitSignal(this, from, reason);
  }

  addLink(from: Peer): void {
    if (this.state === ALIVE) this.#links = including(this.#links, from);
    else from.linkBroke(this, "noproc");
  }

  removeLink(from: Peer): void {
    this.#links = excluding(this.#links, from);
  }

  borrowFrom(lender: LocalProcess): void {
    this.ensureExtras().lender = lender;
  }

  unlinkParent(): void {
    const { parent } = this;
    if (parent === null) return;
    this.removeLink(parent);
    parent.removeLink(this);
  }

  linkBroke(from: Peer, reason: unknown): void {
    if (!includes(this.#links, from)) return;
    this.removeLink(from);
    takeLinkSignal(this, from, reason, from instanceof Process && Object.is(from.reason, reason));
  }

  watch(hook: ExitHook): void {
    if (this.state !== EXITED) {
      this.#hooks = including(this.#hooks, hook);
      return;
    }
    thread.observer?.watchedAfterExit(this, hook);
    runExitHook(hook, this, this.#reason);
  }

  unwatch(hook: ExitHook): void {
    this.#hooks = excluding(this.#hooks, hook);
  }

  // The end

  end(reason: unknown, site?: Error): void {
    if (this.state !== ALIVE) return;
    this.endQuietly(reason);
    if (isOrderly(reason)) return;
    this.#runtime.totals.crashes++;
    reportCrash(this, site);
  }

  endQuietly(reason: unknown): void {
    if (this.state !== ALIVE) return;
    this.state = EXITING;
    this.#reason = reason;
    if (this.#extras?.name !== undefined) this.#runtime.names.delete(this.#extras.name);
    if (thread.running !== this) this.wake();
  }

  private finish(): void {
    // `finally` blocks go first, so that what they send arrives before the exit signals.
    if (this.#routine !== null) runFinallyBlocks(this, this.#routine);
    const { links, hooks, receiving } = this;
    leaveAsyncCode(this);
    if (receiving !== null) runExitHook(receiving, this, this.#reason);
    const postponed = this.#behaviour?.takePostponed() ?? NONE;
    this.state = EXITED;
    this.#runtime.processes.remove(this);
    this.#runtime.totals.messages += this.#mailbox.takenCount;
    thread.observer?.exited(this);
    this.#args = this.#routine = this.#behaviour = this.#waiting = this.#receiving = this.#links = this.#hooks = null;
    announceExit(this, links, hooks, postponed);
    this.#body = null;
  }

  get unwinding(): Unwinding {
    const extras = this.ensureExtras();
    extras.unwinding ??= new Unwinding(this.#runtime.scheduler, this.#runtime.timers, this.describe());
    return extras.unwinding;
  }

  get unfinishedWork(): string | undefined {
    return this.#extras?.unwinding?.unfinished;
  }

  // For people

  toString(): string {
    return `<0.${this.id}>`;
  }

  title(): string | undefined {
    return this.#extras?.name ?? this.#extras?.alias ?? this.#extras?.label ?? nameOfFunction(this.#body);
  }

  override describe(): string {
    const title = this.title();
    return title === undefined ? this.toString() : `${this} (${printable(title)})`;
  }

  activity(): string | undefined {
    const [predecessor] = this.predecessors;
    if (predecessor === undefined) return this.#behaviour?.activity();
    return `waiting for ${predecessor.unfinishedWork ?? "the exit"} of its predecessor ${predecessor}`;
  }

  /** Not `pid` and `name`, which pino uses for the OS process and the logger. */
  logFields(): object {
    const { name, alias, label } = this.#extras ?? {};
    return { process: this.toString(), processName: name ?? alias, label };
  }
}

/** As `instanceof Process`, which walks the prototype chain. V8 reduces this to one check of the hidden class. */
export function isLocal(value: unknown): value is Process {
  return (value as Process | null | undefined)?.[LOCAL] === true;
}
