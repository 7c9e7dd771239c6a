/**
 * A local process: its turns, its mail, its signals and its end.
 *
 * - It is ALIVE, then EXITING, then EXITED. `end` takes the first step from anywhere, and runs none of its code.
 *   The second is taken in a turn of its own, so a chain of links falls without recursion.
 * - It is in the scheduler's line exactly while `scheduled`. A needless turn is harmless: each wait checks for itself
 *   whether it is over.
 * - Everything that it holds (timers, monitors, waits) is one of its `hooks`, and lets go when it exits.
 */

import { BeamishError } from "../base/errors.ts";
import { isAsyncGenerator, isError, isGenerator, isOrderly, isThenable } from "../base/kinds.ts";
import { preview, printable } from "../base/preview.ts";
import { excluding, includes, including } from "../base/small-set.ts";
import { emit, heard } from "../report/events.ts";
import { isLogged, log, reasonFields } from "../report/log.ts";
import { tap } from "../report/tap.ts";
import { EventLoopScheduler } from "../scheduler/event-loop-scheduler.ts";
import { type Runnable, turn } from "../scheduler/scheduler.ts";
import { RealClock } from "../time/clock.ts";
import type { Behaviour } from "./behaviour.ts";
import { deadLetter } from "./dead-letter.ts";
import { overflow } from "./overflow.ts";
import { type ExitHook, exitedError, type Peer } from "./peer.ts";
import { Extras, ProcessFields } from "./process-fields.ts";
import { type AnyBody, advance, Entry, type Routine, SUSPENDED, unwind } from "./routine.ts";
import { Runtime } from "./runtime.ts";

const LOCAL = Symbol("local");

const ALIVE = 0;
const EXITING = 1;
const EXITED = 2;

// One number, where two booleans would each cost a generic truth test on every message.
const RESTING = 0;
/** The next message will wake it. */
const LISTENING = 1;
const SCHEDULED = 2;

export class Process extends ProcessFields<Process> implements Runnable {
  readonly id: number;
  private state = ALIVE;
  private readiness = RESTING;
  #reason: unknown = undefined;
  #body: AnyBody | null;
  #entry: Entry | null;
  #routine: Routine | null = null;

  constructor(runtime: Runtime<Process>, entry: Entry) {
    super(runtime);
    this.id = ++runtime.pidsMade;
    this.#body = entry.body;
    this.#entry = entry;
  }

  get reason(): unknown {
    return this.#reason;
  }

  get [LOCAL](): true {
    return true;
  }

  get alive(): boolean {
    return this.state === ALIVE;
  }

  /** Whether its exit is complete, and everyone has been told. */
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

  ensureExtras(): Extras {
    this.extras ??= new Extras();
    return this.extras;
  }

  /** Makes a process that hasn't started run a behaviour, in place of its body. */
  adopt(behaviour: Behaviour): void {
    this.behaviour = this.#routine = behaviour;
    this.#body = this.#entry = null;
  }

  // Turns

  wake(): void {
    if (this.readiness === SCHEDULED) return;
    this.readiness = SCHEDULED;
    this.runtime.scheduler.schedule(this);
  }

  /** Asks to be woken by the next message. Each turn must ask again. */
  listen(): void {
    if (this.readiness === RESTING) this.readiness = LISTENING;
  }

  run(): void {
    this.readiness = RESTING;
    running.process = this;
    tap.observer?.turnBegan(this);
    if (this.state === ALIVE) {
      try {
        this.takeTurn();
      } catch (error) {
        this.threw(error);
      }
    }
    if (this.state === EXITING) this.finish();
    running.process = null;
    tap.observer?.turnEnded(this);
  }

  private takeTurn(): void {
    if (this.#entry !== null) this.enter(this.#entry);
    else if (this.receiving !== null) this.receiving.poll();
    if (this.#routine === null) return;
    const step = this.behaviour === null ? advance(this.#routine) : this.behaviour.next();
    if (step === SUSPENDED) return;
    this.#routine = null;
    this.returned(step.value);
  }

  private enter({ body, args }: Entry): void {
    this.#entry = null;
    this.#body = body;
    const result = body(this as never, ...(args as never[]));
    if (isGenerator(result)) this.#routine = result;
    else if (isThenable(result)) this.follow(result);
    else if (!isAsyncGenerator(result)) this.returned(result);
    else throw new BeamishError("invalid_argument", "A body must be `function*` or `async function`, but not both");
  }

  private follow(body: PromiseLike<unknown>): void {
    body.then(
      (value) => this.returned(value),
      (error) => this.end(error),
    );
  }

  private threw(error: unknown): void {
    this.#routine = null;
    if (this.alive) this.end(error);
    else this.threwWhileExiting(error);
  }

  private returned(value: unknown): void {
    if (this.state !== ALIVE) return;
    try {
      this.receiving?.assertAwaited();
    } catch (error) {
      this.end(error);
      return;
    }
    if (value instanceof Entry) {
      this.#entry = value;
      this.wake();
    } else {
      this.end("normal");
    }
  }

  // Mail

  deliver(message: unknown): boolean {
    if (this.state !== ALIVE || this.mailbox.isFull) return this.turnAway(message);
    this.enqueue(message);
    return true;
  }

  private turnAway(message: unknown): boolean {
    if (this.state === ALIVE) return overflow(this, this.mailbox, message);
    tap.observer?.mail(this, message);
    deadLetter(this, message, "noproc");
    return true;
  }

  post(signal: unknown): void {
    if (this.state !== ALIVE) return;
    this.mailbox.bound?.signals.add(signal);
    this.enqueue(signal);
  }

  /** Queues a message for a process that is known to be alive and to have room. */
  enqueue(message: unknown): void {
    this.mailbox.push(message);
    if (this.readiness === LISTENING) this.wake();
    tap.observer?.mail(this, message);
  }

  // Signals

  exitSignal(from: Peer, reason: unknown): void {
    if (reason === "kill") this.end("killed");
    else if (!this.handles(from, reason) && (reason !== "normal" || from === this)) this.end(reason);
  }

  addLink(from: Peer): void {
    if (this.state === ALIVE) this.links = including(this.links, from);
    else from.linkBroke(this, "noproc");
  }

  removeLink(from: Peer): void {
    this.links = excluding(this.links, from);
  }

  linkBroke(from: Peer, reason: unknown): void {
    if (!includes(this.links, from)) return;
    this.removeLink(from);
    if (this.handles(from, reason) || reason === "normal") return;
    // A crash is logged where it began. Only one that no process here has logged is logged again.
    if (from instanceof Process && Object.is(from.reason, reason)) this.endQuietly(reason);
    else this.end(reason);
  }

  private handles(from: Peer, reason: unknown): boolean {
    if (this.state !== ALIVE || this.behaviour?.absorbs(from, reason)) return true;
    if (!this.extras?.trapping) return false;
    this.post({ type: "EXIT", pid: from, reason });
    return true;
  }

  watch(hook: ExitHook): void {
    if (this.state === EXITED) hook.onExit(this, this.#reason);
    else this.hooks = including(this.hooks, hook);
  }

  unwatch(hook: ExitHook): void {
    this.hooks = excluding(this.hooks, hook);
  }

  // The end

  /** `site` holds the stack of an exit whose reason has none. */
  end(reason: unknown, site?: Error): void {
    if (this.state !== ALIVE) return;
    this.endQuietly(reason);
    if (isOrderly(reason)) return;
    this.runtime.totals.crashes++;
    if (isLogged("error")) this.logCrash(reason, site);
    if (heard.crash) emit("crash", { pid: this, reason });
  }

  private logCrash(reason: unknown, site: Error | undefined): void {
    const where = isError(reason) ? undefined : site?.stack;
    const fields = { ...this.logFields(), ...reasonFields(reason), stack: where, ...this.behaviour?.crashReport() };
    log("error", fields, `Process ${this.describe()} exited with ${preview(reason)}`);
  }

  endQuietly(reason: unknown): void {
    if (this.state !== ALIVE) return;
    this.state = EXITING;
    this.#reason = reason;
    if (this.extras?.name !== undefined) this.runtime.names.delete(this.extras.name);
    if (running.process !== this) this.wake();
  }

  private finish(): void {
    // `finally` blocks go first, so that what they send arrives before the news of the exit.
    if (this.#routine !== null) this.runFinallyBlocks(this.#routine);
    const { reason, links, hooks, receiving, mailbox, extras } = this;
    this.state = EXITED;
    this.runtime.processes.remove(this);
    this.runtime.totals.messages += mailbox.takenCount;
    tap.observer?.exited(this);
    this.#entry = this.#routine = this.behaviour = this.waiting = this.receiving = this.links = this.hooks = null;

    receiving?.onExit(this, reason);
    if (links !== null) for (const peer of links) peer.linkBroke(this, reason);
    if (hooks !== null) for (const hook of hooks) hook.onExit(this, reason);
    while (mailbox.size > 0) deadLetter(this, mailbox.take(), "exited", reason);
    extras?.abort?.abort(exitedError(`Process ${this.describe()}`, reason));
    if (heard.exit) emit("exit", { pid: this, reason });
    if (extras !== null) extras.parent = null;
    this.#body = null;
  }

  private runFinallyBlocks(routine: Routine): void {
    try {
      unwind(routine);
    } catch (error) {
      this.threwWhileExiting(error);
    }
  }

  /** Too late to be the reason, but not to be lost. The exit's own unwinding is no news. */
  private threwWhileExiting(error: unknown): void {
    const isUnwinding = isError(error) && error instanceof BeamishError && error.code === "exited";
    if (Object.is(error, this.#reason) || (isUnwinding && Object.is(error.cause, this.#reason))) return;
    const fields = { ...this.logFields(), ...reasonFields(error) };
    log("error", fields, `A finally block threw while process ${this.describe()} was exiting`);
  }

  // For people

  toString(): string {
    return `<0.${this.id}>`;
  }

  /** The best that it has of a name, a label and the name of its body. */
  title(): string | undefined {
    return this.extras?.name ?? this.extras?.alias ?? this.extras?.label ?? (this.#body?.name || undefined);
  }

  override describe(): string {
    const title = this.title();
    return title === undefined ? this.toString() : `${this} (${printable(title)})`;
  }

  /** Not `pid` and `name`, which pino uses for the OS process and the logger. */
  logFields(): object {
    const { name, alias, label } = this.extras ?? {};
    return { process: this.toString(), processName: name ?? alias, label };
  }
}

/** As `instanceof Process`, which walks the prototype chain. V8 reduces this to one check of the hidden class. */
export function isLocal(value: unknown): value is Process {
  return (value as Process | null | undefined)?.[LOCAL] === true;
}

/** The process whose turn it is. An async function is known as its process's only up to its first `await`. */
export const running = turn as { process: Process | null };

export const realScheduler = new EventLoopScheduler();

/** The runtime of code outside any process. A simulation puts its own here while it runs. */
export const outside = { runtime: new Runtime<Process>(realScheduler, new RealClock(), Math.random) };

export function currentRuntime(): Runtime<Process> {
  return running.process === null ? outside.runtime : running.process.runtime;
}
