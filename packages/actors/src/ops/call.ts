/**
 * A call is at once the request in the server's mailbox and the caller's wait for the reply. So a reply passes through
 * no mailbox, a late one finds the call settled and is dropped, and no monitor is needed: whoever holds the call when
 * the server exits (the mailbox, or the behaviour) fails it.
 */

import { isCausedByAbort, newAbortController } from "../base/abort.ts";
import { BeamishError, type ErrorCode, hasCode } from "../base/errors.ts";
import { outline, preview } from "../base/preview.ts";
import { captureContext } from "../mailbox/context.ts";
import { type BounceReason, ENVELOPE, type Envelope, type SYSTEM } from "../mailbox/envelope.ts";
import { currentRuntime, runningProcess } from "../process/current.ts";
import type { LocalProcess } from "../process/local-process.ts";
import { type ExitHook, exitedError, type Peer } from "../process/peer.ts";
import { isLocal, Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Timed, Timeouts } from "../time/timeouts.ts";
import type { WaitingOn } from "../types/process.ts";
import { abortAtExit } from "./answered-signals.ts";
import { CallSite } from "./call-site.ts";
import { describeCycle, findCycle, suspectedCycle } from "./deadlock.ts";
import { Operation } from "./operation.ts";

/** How long a failed call may wait for its caller to finish with other calls, before it is logged as ignored. */
const LOG_DELAY_MS = 5000;

// What few calls have is kept beside them, as each field adds to the cost of every call.
const sites = new WeakMap<object, CallSite>();
const aborts = new WeakMap<object, AbortController>();
const delays = new WeakMap<object, string>();
const neverHandled = new WeakSet<object>();

export class Call<T = unknown> extends Operation<T> implements Envelope, Timed, ExitHook {
  target: Peer;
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
    if (thread.settings.debug === true) this.recordSite();
  }

  private recordSite(): void {
    sites.set(this, new CallSite(this as Call, this.constructor as typeof Call));
  }

  get [ENVELOPE](): true {
    return true;
  }

  /** A call that was cancelled, or failed as a deadlock, is taken back. One that timed out is still handled, as in OTP. */
  get withdrawn(): boolean {
    return this.failed && (hasCode(this.result, "cancelled") || hasCode(this.result, "deadlock"));
  }

  /** Aborts when the caller has cancelled, timed out or gone, or when the server exits, even after the reply. */
  get signal(): AbortSignal {
    const known = aborts.get(this);
    if (known !== undefined) return known.signal;
    const abort = newAbortController();
    aborts.set(this, abort);
    this.onRelease(() => (this.failed ? abort.abort(this.result) : abortAtExit(this.target, abort)));
    if (isLocal(this.target) && !this.target.alive) this.abortForExit(this.target.reason);
    return abort.signal;
  }

  /** Whether it has failed, and its handler has taken the signal that says so. */
  get isCalledOff(): boolean {
    return this.failed && aborts.has(this);
  }

  private abortForExit(reason: unknown): void {
    aborts.get(this)?.abort(exitedError(`Process ${this.target.describe()}`, reason));
  }

  /** Whether its handler threw this only because its signal had aborted. */
  hasAborted(error: unknown): boolean {
    const abort = aborts.get(this);
    return abort !== undefined && isCausedByAbort(error, abort.signal);
  }

  /** The caller, or else the process whose async code `debug` saw make the call. */
  get likelyCaller(): Peer | null {
    return this.caller ?? sites.get(this)?.process ?? null;
  }

  describeCaller(): string | undefined {
    return this.likelyCaller?.describe();
  }

  protected override describe(): string {
    return `Call ${outline(this.request)} to ${this.target.describe()}`;
  }

  protected override restack(error: Error, above: () => unknown): void {
    const site = sites.get(this);
    if (site === undefined) super.restack(error, above);
    else site.restack(error);
  }

  /** Hands the call from the behaviour to the server's exit hooks. */
  defer(): void {
    if (this.deferred || !this.pending) return;
    this.deferred = true;
    this.target.watch(this);
  }

  /** Says why the reply is deferred, for the message of a timeout. */
  explainDelay(why: string): void {
    if (this.timeout !== Infinity) delays.set(this, why);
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
    if (cycle !== null) this.failWith("deadlock", `would deadlock: ${describeCycle(cycle)}`);
  }

  protected override maker(): Peer | null {
    return this.caller;
  }

  /** The server may hold it for long, and must not keep the dead caller. */
  protected override abandoned(process: Process): void {
    super.abandoned(process);
    if (process !== this.caller) return;
    this.caller = null;
    sites.delete(this);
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
    this.fail(new BeamishError(code, `${this.describe()} ${what}`, options));
  }

  expire(): void {
    const activity = isLocal(this.target) ? this.target.activity() : undefined;
    const busy = activity === undefined ? "" : `: it has been ${activity}`;
    const why = this.deferred ? `: ${delays.get(this) ?? "it deferred the reply"}` : busy;
    const cycle = !sites.has(this) || this.deferred ? null : suspectedCycle(this.target);
    const hint = cycle === null ? "" : `. These seem to be waiting for each other: ${describeCycle(cycle)}`;
    this.failWith("timeout", `timed out after ${this.timeout} ms${why}${hint}`);
  }

  /** Also for one that has been answered, while its handler is still running. */
  onExit(_target: Peer, reason: unknown): void {
    this.failFor("exited", reason);
    this.abortForExit(reason);
  }

  /** Whether it is known to have failed before any handler saw it, so that sending it again can't apply it twice. */
  get wasNeverHandled(): boolean {
    return neverHandled.has(this);
  }

  markNeverHandled(): void {
    if (this.pending) neverHandled.add(this);
  }

  bounce(reason: BounceReason, cause: unknown): void {
    this.markNeverHandled();
    this.failFor(reason, cause);
  }

  protected failFor(reason: BounceReason, cause: unknown): void {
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

/** The calls whose replies a server has left for later, and has yet to give. */
export function deferredCalls(server: LocalProcess): Call[] {
  return [...((server as Process).hooks ?? [])].filter(isCall);
}
