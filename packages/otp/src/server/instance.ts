import { BeamishError, type Self } from "@beamish/actors";
import { deferredCalls, isCall, NOTHING, type Process } from "@beamish/actors/internal";
import { checkDelay, checkFunction, Queue } from "@beamish/actors/util";
import type { From } from "../types/reply.ts";
import type { Callback, Code } from "./code.ts";
import { Drain } from "./drain.ts";
import { IdleTimer } from "./idle-timer.ts";
import { LateReplies } from "./late-replies.ts";
import { Deferred, type Refusal } from "./reply.ts";

interface Replay {
  readonly message: unknown;
}

/** Messages that a behaviour has taken from the mailbox, and put aside. */
export interface Postponements {
  readonly size: number;
  /** Oldest first. */
  takeAll(): unknown[];
}

/**
 * What one running server holds. It records what callbacks ask for, and the loop acts on that between callbacks.
 * Beamish's own behaviours get it as their first argument. Users' callbacks each get a `ctx` in front of it.
 */
export class Instance<S = unknown> {
  state: S = undefined as S;
  readonly process: Process;
  code: Code;
  /** What is being handled. */
  message: unknown = NOTHING;
  steps: Queue<Callback | Replay> | null = null;
  /** Whether only system requests are taken from the mailbox. */
  suspended = false;
  /** Whether a stop is waiting in the mailbox. */
  stopQueued = false;
  /** For a behaviour that must cut its present work short when it is asked to stop. */
  onStopQueued: (() => void) | null = null;
  stopping: { readonly reason: unknown } | null = null;
  drain: Drain | null = null;
  private lateReplies: LateReplies | null = null;
  /** For a behaviour whose stop waits for processes that it has started. */
  children: (() => Process[]) | null = null;
  idleTimer: IdleTimer | null = null;
  postponed: Postponements | null = null;
  /** Changes when a callback ends, which is how its `ctx` knows. */
  callbackId = 0;
  /** What the running callback has last made with `ctx.fail`. */
  failure: Refusal | null = null;

  constructor(process: Process, code: Code) {
    this.process = process;
    this.code = code;
  }

  get self(): Self {
    return this.process as unknown as Self;
  }

  /** A server on its way out still has its name, but will take no new work. */
  get isStopping(): boolean {
    return this.stopQueued || this.stopping !== null || this.drain !== null;
  }

  endCallback(): void {
    // It wraps, so that it stays a small integer.
    this.callbackId = (this.callbackId + 1) & 0x3fffffff;
  }

  defer<T>(): From<T> {
    const { message, code } = this;
    if (!isCall(message))
      throw new BeamishError("invalid_argument", `ctx.defer in ${this.process.describe()}: no call is being handled`);
    return new Deferred(message, code.drain > 0 ? this.late().follow(message) : null) as From<unknown> as From<T>;
  }

  private late(): LateReplies {
    this.lateReplies ??= new LateReplies(this.process, this.code.drain);
    return this.lateReplies;
  }

  stop(reason: unknown = "normal"): void {
    this.stopping ??= { reason };
    // It may come from a callback of the user's own, while the server is idle.
    this.process.wake();
  }

  /** Puts off the stop that is due while deferred replies are outstanding, and says whether it has. */
  drains(reason: unknown): boolean {
    const { process, code } = this;
    const calls = this.drain === null && code.drain > 0 ? [...deferredCalls(process), ...this.late().recent()] : [];
    if (calls.length > 0) {
      this.drain = new Drain(process, calls, this.late(), code.drain, reason, () => this.stop(reason));
    }
    if (this.drain === null || this.drain.isOver) return false;
    this.stopping = null;
    return true;
  }

  continue(step: (ctx: never) => unknown): void {
    this.addStep(checkFunction("ctx.continue: step", step));
  }

  /** Handles a message ahead of the mailbox, as a continued step. */
  replay(message: unknown): void {
    this.addStep({ message });
  }

  /** Gives up every message that was put aside, or is about to be replayed. */
  takePostponed(): unknown[] {
    const replays = (this.steps?.toArray() ?? []).flatMap((step) => (typeof step === "function" ? [] : [step.message]));
    this.steps = null;
    return replays.concat(this.postponed?.takeAll() ?? []);
  }

  private addStep(step: Callback | Replay): void {
    this.steps ??= new Queue();
    this.steps.push(step);
    this.process.wake();
  }

  setIdleTimeout(ms: number): void {
    const where = `ctx.setIdleTimeout in ${this.process.describe()}`;
    const timeout = checkDelay(`${where}: ms`, ms);
    if (timeout !== Infinity && this.code.idle === undefined) {
      throw new BeamishError("invalid_argument", `${where}: ${this.code.name} has no \`idle\` callback to run`);
    }
    this.idleTimer ??= new IdleTimer(this.process);
    this.idleTimer.reset();
    this.idleTimer.timeout = timeout;
    this.process.wake();
  }
}
