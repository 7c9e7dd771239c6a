/**
 * What one running server holds. It records what callbacks ask for, and the loop acts on that between callbacks.
 * Beamish's own behaviours get it as their first argument. Users' callbacks each get a `ctx` in front of it.
 *
 * Anyone may read any field. These may write them:
 *
 * - `state`: its callbacks, and between those `sys` and an upgrade, which alone writes `code`.
 * - `message`, `hasState`, `phase`: the loop (server.ts, lifetime.ts, drain.ts). Others change the phase by `stop`.
 * - `steps`, `idleTimer`, `owed`, `callbackId`: the methods here. The loop takes the steps.
 * - `failure`: `ctx.fail` sets it, and the end of that callback clears it.
 * - `suspended`: system.ts.
 * - `children`, `onAskedToStop`, `postponed`: a built-in behaviour, in its `init`.
 */

import { BeamishError, type Self } from "@beamish/actors";
import { isCall, NOTHING, type Process } from "@beamish/actors/internal";
import { checkDelay, Queue, summaryOf } from "@beamish/actors/util";
import type { From } from "../types/reply.ts";
import type { Callback, Code } from "./code.ts";
import { IdleTimer } from "./idle-timer.ts";
import { OwedReplies } from "./owed-replies.ts";
import { type Ending, FINISHING, type Phase, SERVING } from "./phase.ts";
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

export class Instance<S = unknown> {
  state: S = undefined as S;
  /** Whether `init` has returned. */
  hasState = false;
  phase: Phase = SERVING;
  readonly process: Process;
  code: Code;
  /** What is being handled. */
  message: unknown = NOTHING;
  steps: Queue<Callback | Replay> | null = null;
  /** Whether only system requests are taken from the mailbox. */
  suspended = false;
  /** For a behaviour that must cut its present work short when it is asked to stop. */
  onAskedToStop: (() => void) | null = null;
  /** Null unless a drain or a pool may wait for them. */
  owed: OwedReplies | null = null;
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
    return this.phase !== SERVING;
  }

  /** Its phase, if that is one in which no more mail is handled. */
  get stopping(): Ending | null {
    const { phase } = this;
    return phase !== SERVING && (phase.name === "stopping" || phase.name === "terminating") ? phase : null;
  }

  /** The callback that is running, as in `call "load"`. */
  get task(): string {
    if (!this.hasState) return "init";
    if (this.phase.name === "terminating") return "terminate";
    return this.message === NOTHING ? "a continued step" : summaryOf(this.message);
  }

  endCallback(): void {
    // It wraps, so that it stays a small integer.
    this.callbackId = (this.callbackId + 1) & 0x3fffffff;
  }

  defer<T>(): From<T> {
    const { message, code } = this;
    if (!isCall(message))
      throw new BeamishError("invalid_argument", `ctx.defer in ${this.process.describe()}: no call is being handled`);
    if (code.drain > 0) this.followReplies(code.drain);
    return new Deferred(message, this.owed?.follow(message)) as From<unknown> as From<T>;
  }

  /** From now on, a reply whose caller gives up stays owed for that long. */
  followReplies(memoryMs: number): OwedReplies {
    this.owed ??= new OwedReplies(this.process, memoryMs);
    return this.owed;
  }

  stop(reason: unknown = "normal"): void {
    if (this.phase === SERVING || this.phase === FINISHING) this.phase = { name: "stopping", reason, mayDrain: true };
    // It may come from a callback of the user's own, while the server is idle.
    this.process.wake();
  }

  /** Gives up every message that was put aside, or is about to be replayed. */
  takePostponed(): unknown[] {
    const replays = (this.steps?.toArray() ?? []).flatMap((step) => (typeof step === "function" ? [] : [step.message]));
    this.steps = null;
    return replays.concat(this.postponed?.takeAll() ?? []);
  }

  /** Runs a step, or handles a message, ahead of the mailbox. */
  continue(step: Callback | Replay): void {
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
