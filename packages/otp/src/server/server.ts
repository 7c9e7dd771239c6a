/**
 * The loop of a server's process. The kernel drives it as it would a generator, but it is written by hand, so that
 * a message with a plain handler resumes no generator at all.
 *
 * - One callback runs at a time. A generator becomes the `job`, and a promise the `callback`. Nothing else starts
 *   until that ends.
 * - Between callbacks the order is: stop, then continued steps, then mail, then the idle timeout.
 */

import type { BeamishError, Steps } from "@beamish/actors";
import {
  type AsyncCallback,
  advance,
  type Behaviour,
  type Call,
  type Cast,
  deadLetter,
  type ExitHook,
  isCall,
  isCast,
  isLocal,
  NOTHING,
  outcomeOf,
  type Peer,
  type Process,
  type RequestContext,
  type Routine,
  requestStop,
  runningProcess,
  SUSPENDED,
} from "@beamish/actors/internal";
import { isOrderly, isUnfinished, summaryOf } from "@beamish/actors/util";
import type { Callback, Code } from "./code.ts";
import { ServerCallbackContext } from "./context.ts";
import { crashReport, logLostReason, warnOfFailure, warnOfUnreturnedFailure } from "./crash-report.ts";
import { Instance } from "./instance.ts";
import { currentOf } from "./lineage.ts";
import { Deferred, OwnRefusal, Refusal } from "./reply.ts";
import { handleSystem } from "./system.ts";
import { unhandled, unknownRequest } from "./unhandled.ts";

const NOT_BUSY = -0.5;
const DONE: IteratorResult<unknown> = { done: true, value: undefined };

/** Hears how `init` goes. If it fails, the process exits. */
export interface Starter {
  beginning(): void;
  started(): void;
}

/** Keeps servers between messages, for an upgrade. */
export interface Hold {
  /** Takes in a new server, if it is one of those that are held. */
  admit(server: Server): void;
  /** Asked before each thing that a held server does, and when it exits. */
  stops(server: Server): boolean;
}

/** The hold of the upgrade that is under way in a runtime. */
export const activeHold = (): { hold: Hold | null } => ({ hold: null });

type Phase = "new" | "init" | "serving" | "terminate";

export class Server implements Behaviour, ExitHook {
  readonly process: Process;
  readonly instance: Instance;
  hold: Hold | null = null;
  private phase: Phase = "new";
  private job: Routine | null;
  private callback: AsyncCallback | null = null;
  /** When the present callback first had to wait. Always a number, so that V8 can store it in place. */
  private busySince = NOT_BUSY;
  /** What `self.exit` threw, which is not itself the reason. */
  private unwinding: Error | null = null;

  constructor(process: Process, code: Code, arg: unknown, starter: Starter) {
    this.process = process;
    this.instance = new Instance(process, currentOf(code));
    this.job = this.init(arg, starter);
    process.watch(this);
  }

  get hasState(): boolean {
    return this.phase !== "new" && this.phase !== "init";
  }

  /** Whether none of its present code is under way. A continued step belongs to the message that asked for it. */
  get isBetweenMessages(): boolean {
    return this.phase === "new" || (!this.isInCallback && (this.instance.steps === null || this.instance.suspended));
  }

  private get isInCallback(): boolean {
    return this.job !== null || this.callback !== null;
  }

  // The loop

  next(): IteratorResult<unknown> {
    const { process, instance } = this;
    while (process.alive) {
      if (this.hold?.stops(this)) return SUSPENDED;
      try {
        if (!this.isInCallback && !this.beginNext()) return this.rest();
        if (this.callback !== null && !this.finishCallback(this.callback)) return SUSPENDED;
        if (this.job !== null && !this.finishJob(this.job)) return SUSPENDED;
      } catch (error) {
        this.crash(error);
        continue;
      }
      // A server on its way out keeps its last message, for the report and to fail the call.
      if (instance.stopping !== null || !process.alive) continue;
      instance.message = NOTHING;
      if (process.mailbox.size === 0 && instance.steps === null && instance.idleTimer === null && this.hold === null)
        return this.rest();
      if (!process.runtime.scheduler.mayContinue()) {
        process.wake();
        return SUSPENDED;
      }
    }
    return DONE;
  }

  private beginNext(): boolean {
    const { instance } = this;
    if (instance.stopping !== null || instance.steps !== null || instance.suspended === true)
      return this.beginOtherThanMail();
    const message = this.process.mailbox.take();
    if (message === NOTHING) return this.beginIdle();
    this.handle(message);
    return true;
  }

  private beginOtherThanMail(): boolean {
    const { instance } = this;
    if (instance.stopping !== null) {
      const { reason } = instance.stopping;
      if (!instance.drains(reason)) this.job = this.terminate(reason);
    } else if (instance.steps !== null && !instance.suspended) {
      const step = instance.steps.shift();
      if (instance.steps.size === 0) instance.steps = null;
      if (typeof step === "function") this.run(step, undefined);
      else this.replay(step.message);
    } else {
      const message = this.process.mailbox.takeSystem();
      if (message === NOTHING) return false;
      this.handle(message);
    }
    return true;
  }

  private replay(message: unknown): void {
    // Only now, since until it is handled the exit hook is what fails it.
    if (isCall(message)) message.resume();
    this.process.replayed(message);
    this.handle(message);
  }

  private beginIdle(): boolean {
    const { idleTimer, code } = this.instance;
    if (idleTimer === null || !idleTimer.due) return false;
    idleTimer.due = false;
    if (code.idle !== undefined && this.instance.drain === null) this.run(code.idle, undefined);
    return true;
  }

  private finishCallback(callback: AsyncCallback): boolean {
    if (callback.running) return this.stillBusy();
    this.callback = null;
    this.busySince = NOT_BUSY;
    this.conclude(callback.outcome());
    return true;
  }

  private finishJob(job: Routine): boolean {
    if (advance(job) === SUSPENDED) return this.stillBusy();
    this.job = null;
    this.busySince = NOT_BUSY;
    return true;
  }

  private stillBusy(): false {
    if (this.busySince === NOT_BUSY) this.busySince = this.process.runtime.scheduler.recentTime();
    return false;
  }

  private rest(): IteratorResult<unknown> {
    this.process.listen();
    this.instance.idleTimer?.start();
    return SUSPENDED;
  }

  return(): IteratorResult<unknown> {
    return this.job === null ? DONE : this.job.return(undefined);
  }

  throw(error: unknown): never {
    throw error;
  }

  // Messages

  private handle(message: unknown): void {
    const { instance } = this;
    instance.message = message;
    if (isCast(message)) this.handleRequest(message, instance.code.casts);
    else if (!isCall(message)) this.handleInfo(message);
    else if ((message.pending && instance.drain === null) || this.admits(message))
      this.handleRequest(message, instance.code.calls);
  }

  /** For a call whose caller has given up, or one that comes during a drain. */
  private admits(call: Call): boolean {
    const { drain } = this.instance;
    if (call.withdrawn) return false;
    if (drain === null || call.type !== undefined || !drain.refuses(call)) return true;
    call.markNeverHandled();
    call.failWith("exited", "was refused: it is stopping", { cause: drain.reason });
    deadLetter(this.process, call, "exited", drain.reason);
    return false;
  }

  private handleRequest(request: Call | Cast, handlers: Code["calls"]): void {
    if (request.type !== undefined) {
      handleSystem(this.instance, request);
      return;
    }
    this.instance.idleTimer?.reset();
    const handler = handlers.find(request.request);
    if (handler === undefined) unknownRequest(this.process, this.instance.code, request);
    else if (request.context === null) this.run(handler, request.payload);
    else this.runWithin(request.context, handler, request.payload);
  }

  private runWithin(context: RequestContext, handler: Callback, payload: unknown): void {
    context.run(() => this.run(handler, payload));
    if (this.job !== null) this.job = context.drive(this.job);
  }

  private handleInfo(message: unknown): void {
    const { idleTimer, code } = this.instance;
    idleTimer?.reset();
    if (code.info === undefined) unhandled(this.process, message, "it has no `info` callback");
    else this.run(code.info, message);
  }

  private run(callback: Callback, argument: unknown): void {
    const result = callback(this.newContext(this.instance.message), argument as never);
    if (typeof result !== "object" || result === null) this.conclude(result);
    else this.follow(result);
  }

  private follow(result: object): void {
    if (result instanceof Promise) this.callback = this.process.followCallback(result);
    else if (isUnfinished(result)) this.job = this.concludeLater(result);
    else this.conclude(result);
  }

  private newContext(message?: unknown): never {
    const { instance } = this;
    return (instance.code.takesInstance ? instance : new ServerCallbackContext(instance, message)) as never;
  }

  private *concludeLater(unfinished: unknown): Steps {
    this.conclude(yield* outcomeOf(this.process, unfinished));
  }

  private conclude(result: unknown): void {
    // A callback that caught its own exit, or was killed as it ran, must not reply.
    if (this.unwinding !== null) throw this.unwinding;
    if (!this.process.alive) throw this.process.reason;
    const { instance } = this;
    const { message } = instance;
    instance.endCallback();
    if (instance.failure !== null) this.checkFailureUsed(instance.failure, result);
    if (typeof result === "object" && (result instanceof Refusal || result instanceof Deferred))
      this.concludeWithout(result);
    else if (isCall(message) && !(result === undefined && message.deferred)) message.resolve(result);
  }

  /** A callback has ended without a reply. */
  private concludeWithout(result: Refusal | Deferred): void {
    if (result instanceof Deferred) return;
    const { message } = this.instance;
    if (!isCall(message)) warnOfFailure(this.process, result.error);
    else if (result instanceof OwnRefusal) message.fail(result.error as BeamishError);
    else message.reject(result.error);
  }

  private checkFailureUsed(failure: Refusal, result: unknown): void {
    const { instance } = this;
    const { message } = instance;
    instance.failure = null;
    // With the reply deferred, the failure may be meant for later.
    if (failure.used || result instanceof Refusal || (isCall(message) && message.deferred && message.pending)) return;
    warnOfUnreturnedFailure(this.process, this.task(), failure.error);
  }

  // System requests

  system(request: Call | Cast): void {
    const isStop = request.request === "stop";
    if (isStop && this.instance.stopQueued) return;
    this.process.post(request);
    if (!isStop) return;
    this.instance.stopQueued = true;
    this.instance.onStopQueued?.();
  }

  // Beginning and end

  private *init(arg: unknown, starter: Starter): Steps {
    const { instance, process } = this;
    this.phase = "init";
    starter.beginning();
    try {
      instance.state = yield* outcomeOf(process, instance.code.init(arg as never, this.newContext()));
      this.conclude(undefined);
    } catch (error) {
      // The starter hears of a failed start from the start itself, so the link mustn't kill it too.
      process.unlinkParent();
      process.end(this.reasonFor(error), this.unwinding ?? undefined);
      return;
    }
    this.phase = "serving";
    starter.started();
  }

  private crash(error: unknown): void {
    const { instance } = this;
    instance.endCallback();
    instance.failure = null;
    this.busySince = NOT_BUSY;
    // A handler that passed `ctx.signal` on throws when its caller gives up, and that is no fault of the server's.
    if (
      this.unwinding === null &&
      this.process.alive &&
      isCall(instance.message) &&
      instance.message.hasAborted(error)
    ) {
      instance.message = NOTHING;
      this.job = null;
      return;
    }
    const reason = this.reasonFor(error);
    this.instance.stopping = { reason };
    this.job = this.process.alive ? this.terminate(reason) : null;
  }

  private reasonFor(thrown: unknown): unknown {
    return this.unwinding === null ? thrown : this.instance.stopping?.reason;
  }

  private *terminate(reason: unknown): Steps {
    const { instance, process } = this;
    this.phase = "terminate";
    instance.idleTimer?.reset();
    try {
      yield* outcomeOf(process, instance.code.terminate?.(this.newContext(), reason as never));
    } catch (error) {
      process.end(error);
    }
    if (this.followsParent(reason)) process.endQuietly(reason);
    else process.end(reason, this.unwinding ?? undefined);
  }

  /** The parent's crash was logged as the parent's. */
  private followsParent(reason: unknown): boolean {
    const { parent } = this.process;
    return isLocal(parent) && !parent.alive && Object.is(parent.reason, reason);
  }

  onExit(_process: Peer, reason: unknown): void {
    const { instance, process } = this;
    instance.idleTimer?.reset();
    this.hold?.stops(this);
    const intended = instance.stopping;
    if (intended !== null && !Object.is(intended.reason, reason) && !isOrderly(intended.reason)) {
      logLostReason(process, intended.reason, this.crashReport());
    }
    if (isCall(instance.message)) instance.message.onExit(process, reason);
    instance.message = NOTHING;
  }

  // What the kernel asks

  get postponedCount(): number {
    return this.instance.postponed?.size ?? 0;
  }

  takePostponed(): readonly unknown[] {
    return this.instance.takePostponed();
  }

  absorbs(from: Peer, reason: unknown): boolean {
    const { process, instance } = this;
    if (from !== process.parent) return !process.trapsExits && (instance.stopQueued || this.phase === "terminate");
    requestStop(process, reason);
    return true;
  }

  interceptExit(reason: unknown, unwinding: Error): boolean {
    if (this.phase === "terminate" || (!this.isInCallback && runningProcess() !== this.process)) return false;
    if (this.unwinding === null) this.instance.stopping = { reason };
    this.unwinding ??= unwinding;
    return true;
  }

  abandonCallback(): void {
    const { job, process, instance } = this;
    if (this.phase !== "serving") process.endQuietly(instance.stopping?.reason ?? "shutdown");
    else if (this.isInCallback) this.job = this.leave(job);
    this.callback = null;
    process.wake();
  }

  private *leave(job: Routine | null): Steps {
    const { instance } = this;
    job?.return(undefined);
    instance.endCallback();
    if (isCall(instance.message)) instance.message.onExit(this.process, "shutdown");
  }

  activity(): string | undefined {
    if (this.busySince === NOT_BUSY) {
      if (this.instance.suspended) return "suspended";
      if (this.instance.drain !== null) return "draining its deferred replies";
      if (this.hold !== null) return this.isBetweenMessages ? "paused for an upgrade" : "busy with continued steps";
      const { size } = this.process.mailbox;
      if (size > 1) return `working through ${size} messages`;
      return this.postponedCount > 0 ? `holding ${this.postponedCount} postponed events` : undefined;
    }
    return `busy with ${this.task()} for ${Math.round(this.busyFor)} ms`;
  }

  /** How many milliseconds its present callback has been waiting. */
  get busyFor(): number {
    return this.busySince === NOT_BUSY ? 0 : this.process.runtime.clock.now() - this.busySince;
  }

  task(): string {
    if (this.phase !== "serving") return this.phase;
    return this.instance.message === NOTHING ? "a continued step" : summaryOf(this.instance.message);
  }

  crashReport(): object {
    const { code, message, state } = this.instance;
    return crashReport(code, message, this.hasState ? state : NOTHING);
  }
}

/** The instance of the server that this process is, if it is a living one. */
export function instanceOf(peer: unknown): Instance | undefined {
  const behaviour = (peer as Process | undefined)?.behaviour;
  return behaviour instanceof Server && behaviour.process.alive ? behaviour.instance : undefined;
}
