/**
 * A call is at once the request in the server's mailbox and the caller's wait for the reply. So a reply passes through
 * no mailbox, a late one finds the call settled and is dropped, and no monitor is needed: whoever holds the call when
 * the server exits (the mailbox, or the behaviour) fails it.
 */

import { BeamishError, type ErrorCode, hasCode } from "../base/errors.ts";
import { preview } from "../base/preview.ts";
import { captureContext } from "../mailbox/context.ts";
import { type BounceReason, ENVELOPE, type Envelope, type SYSTEM } from "../mailbox/envelope.ts";
import type { ExitHook, Peer } from "../process/peer.ts";
import { currentRuntime, isLocal, Process, runningProcess } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Timed, Timeouts } from "../time/timeouts.ts";
import type { WaitingOn } from "../types/process.ts";
import { findCycle } from "./deadlock.ts";
import { Operation } from "./operation.ts";

/** How long a failed call may wait for its caller to finish with other calls, before it is logged as ignored. */
const LOG_DELAY_MS = 5000;

export class Call<T = unknown> extends Operation<T> implements Envelope, Timed, ExitHook {
  readonly target: Peer;
  readonly request: string;
  readonly payload: unknown;
  readonly type: typeof SYSTEM | undefined;
  readonly context = captureContext();
  /** Null where it isn't known: outside any process, or after an `await`. */
  caller: Peer | null = runningProcess();
  /** Whether its handler has left the reply for later. */
  deferred = false;

  private readonly timeouts: Timeouts = currentRuntime().timeouts;
  readonly timeout: number;
  slot = -1;
  alarm: Alarm | null = null;

  constructor(target: Peer, request: string, payload: unknown, timeout: number, type?: typeof SYSTEM) {
    super();
    this.target = target;
    this.request = request;
    this.payload = payload;
    this.type = type;
    this.timeout = timeout;
    this.timeouts.start(this);
  }

  get [ENVELOPE](): true {
    return true;
  }

  /** A call that failed as a deadlock is taken back. One that timed out is still handled, as in OTP. */
  get withdrawn(): boolean {
    return !this.fulfilled && hasCode(this.result, "deadlock");
  }

  /** Hands the call from the behaviour to the server's exit hooks. */
  defer(): void {
    if (this.deferred || !this.pending) return;
    this.deferred = true;
    this.target.watch(this);
  }

  /** Takes a deferred call back, to be handled afresh. */
  resume(): void {
    this.deferred = false;
    this.target.unwatch(this);
  }

  protected override release(): void {
    this.timeouts.stop(this);
    thread.observer?.settled(this);
    if (this.deferred === true) this.target.unwatch(this);
  }

  protected override beforeSuspending(process: Process): void {
    // Nearly every call is to a server that waits for nobody.
    if (isLocal(this.target) && this.target.waiting !== null) this.refuseCycle(process);
  }

  private refuseCycle(process: Process): void {
    const cycle = findCycle(process, this);
    if (cycle !== null)
      this.failWith("deadlock", `would deadlock: ${cycle.map((peer) => peer.describe()).join(" → ")}`);
  }

  protected override abandoned(process: Process): void {
    if (process !== this.caller || !this.pending) return;
    this.caller = null;
    this.failWith("exited", `was abandoned: its caller ${process.describe()} exited`, { cause: process.reason });
    // The server may hold this call for long, and the frames of an unread stack would keep the dead caller.
    (this.result as Error).stack = String(this.result);
  }

  /** Someone other than the server may answer a deferred call, so that one can't be part of a deadlock. */
  override blocker(): Peer | null {
    return this.pending && !this.deferred ? this.target : null;
  }

  override waitingOn(): WaitingOn {
    return { kind: "call", to: this.target, request: this.request };
  }

  contents(): ReturnType<Envelope["contents"]> {
    return { type: "call", request: this.request, payload: this.payload };
  }

  // Ways to fail

  failWith(code: ErrorCode, what: string, options?: ErrorOptions): void {
    if (!this.pending) return;
    this.fail(new BeamishError(code, `Call ${preview(this.request)} to ${this.target.describe()} ${what}`, options));
  }

  expire(): void {
    const activity = this.target instanceof Process ? this.target.behaviour?.activity() : undefined;
    const why = this.deferred ? ": it deferred the reply" : activity === undefined ? "" : `: it has been ${activity}`;
    this.failWith("timeout", `timed out after ${this.timeout} ms${why}`);
  }

  onExit(_target: Peer, reason: unknown): void {
    this.bounce("exited", reason);
  }

  bounce(reason: BounceReason, cause: unknown): void {
    if (reason === "exited") this.failWith(reason, `failed: it exited with ${preview(cause)}`, { cause });
    else if (reason === "noproc") this.failWith(reason, "failed: there is no such process");
    else if (reason === "overloaded") this.failWith(reason, "failed: its mailbox is full");
    else if (reason === "noconnection") this.failWith(reason, "failed: there is no connection to its node");
    else this.failWith("unknown_request", `failed: ${cause}`);
  }

  /** A generator with several calls in flight gets to each in turn, so this waits while it is busy with another. */
  protected override logIfIgnored(since: number = currentRuntime().clock.now()): void {
    const { caller } = this;
    const { clock, scheduler } = currentRuntime();
    const other = caller instanceof Process && !this.observed ? caller.waiting : null;
    if (other instanceof Call && clock.now() - since < LOG_DELAY_MS) {
      other.onSettled(() => scheduler.later(() => this.logIfIgnored(since)));
    } else {
      super.logIfIgnored();
    }
  }
}

export function isCall(message: unknown): message is Call {
  try {
    return message instanceof Call;
  } catch {
    return false; // A revoked proxy.
  }
}
