/**
 * The loop of a server's process. The kernel drives it as it would a generator, but it is written by hand, so that
 * a message with a plain handler resumes no generator at all.
 *
 * - One callback runs at a time. One that has to wait becomes the `job`, and nothing else starts until that ends.
 * - Between callbacks the order is: stop, then continued steps, then mail, then the idle timeout.
 */

import type { Steps } from "@beamish/actors";
import {
  advance,
  type Behaviour,
  type Call,
  type Cast,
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
import { Context } from "./context.ts";
import { crashReport, logLostReason, warnOfFailure } from "./crash-report.ts";
import { currentOf } from "./lineage.ts";
import { Deferred, Refusal } from "./reply.ts";
import { handleSystem } from "./system.ts";
import { unhandled, unknownRequest } from "./unhandled.ts";

const DONE: IteratorResult<unknown> = { done: true, value: undefined };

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
  readonly ctx: Context;
  hold: Hold | null = null;
  private phase: Phase = "new";
  private job: Routine | null;
  /** When the job first had to wait. */
  private busySince: number | null = null;
  /** What `self.exit` threw, which is not itself the reason. */
  private unwinding: Error | null = null;

  constructor(process: Process, code: Code, arg: unknown, onStarted: () => void) {
    this.process = process;
    this.ctx = new Context(process, currentOf(code));
    this.job = this.init(arg, onStarted);
    process.watch(this);
  }

  get hasState(): boolean {
    return this.phase !== "new" && this.phase !== "init";
  }

  /** Whether none of its present code is under way. A continued step belongs to the message that asked for it. */
  get isBetweenMessages(): boolean {
    return this.phase === "new" || (this.job === null && (this.ctx.steps === null || this.ctx.suspended));
  }

  // The loop

  next(): IteratorResult<unknown> {
    const { process, ctx } = this;
    while (process.alive) {
      if (this.hold?.stops(this)) return SUSPENDED;
      try {
        if (this.job === null && !this.beginNext()) return this.rest();
        if (this.job !== null && !this.finishJob(this.job)) return SUSPENDED;
      } catch (error) {
        this.crash(error);
        continue;
      }
      // A server on its way out keeps its last message, for the report and to fail the call.
      if (ctx.stopping !== null || !process.alive) continue;
      ctx.message = NOTHING;
      if (process.mailbox.size === 0 && ctx.steps === null && ctx.idleTimer === null && this.hold === null)
        return this.rest();
      if (!process.runtime.scheduler.mayContinue()) {
        process.wake();
        return SUSPENDED;
      }
    }
    return DONE;
  }

  private beginNext(): boolean {
    const { ctx } = this;
    if (ctx.stopping !== null || ctx.steps !== null || ctx.suspended === true) return this.beginOtherThanMail();
    const message = this.process.mailbox.take();
    if (message === NOTHING) return this.beginIdle();
    this.handle(message);
    return true;
  }

  private beginOtherThanMail(): boolean {
    const { ctx } = this;
    if (ctx.stopping !== null) {
      this.job = this.terminate(ctx.stopping.reason);
    } else if (ctx.steps !== null && !ctx.suspended) {
      const step = ctx.steps.shift();
      if (ctx.steps.size === 0) ctx.steps = null;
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
    this.process.replayed(message);
    this.handle(message);
  }

  private beginIdle(): boolean {
    const { idleTimer, code } = this.ctx;
    if (idleTimer === null || !idleTimer.due) return false;
    idleTimer.due = false;
    if (code.idle !== undefined) this.run(code.idle, undefined);
    return true;
  }

  private finishJob(job: Routine): boolean {
    if (advance(job) === SUSPENDED) {
      this.busySince ??= this.process.runtime.clock.now();
      return false;
    }
    this.job = this.busySince = null;
    return true;
  }

  private rest(): IteratorResult<unknown> {
    this.process.listen();
    this.ctx.idleTimer?.start();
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
    const { ctx } = this;
    ctx.message = message;
    if (isCast(message)) this.handleRequest(message, ctx.code.casts);
    else if (!isCall(message)) this.handleInfo(message);
    else if (message.pending || !message.withdrawn) this.handleRequest(message, ctx.code.calls);
  }

  private handleRequest(request: Call | Cast, handlers: Code["calls"]): void {
    if (request.type !== undefined) {
      handleSystem(this.ctx, request);
      return;
    }
    this.ctx.idleTimer?.reset();
    const handler = handlers.get(request.request);
    if (handler === undefined) unknownRequest(this.process, this.ctx.code, request);
    else if (request.context === null) this.run(handler, request.payload);
    else this.runWithin(request.context, handler, request.payload);
  }

  private runWithin(context: RequestContext, handler: Callback, payload: unknown): void {
    context.run(() => this.run(handler, payload));
    if (this.job !== null) this.job = context.drive(this.job);
  }

  private handleInfo(message: unknown): void {
    const { idleTimer, code } = this.ctx;
    idleTimer?.reset();
    if (code.info === undefined) unhandled(this.process, message, "it has no `info` callback");
    else this.run(code.info, message);
  }

  private run(callback: Callback, argument: unknown): void {
    const result = callback(this.ctx as never, argument as never);
    if (typeof result === "object" && isUnfinished(result)) this.job = this.concludeLater(result);
    else this.conclude(result);
  }

  private *concludeLater(unfinished: unknown): Steps {
    this.conclude(yield* outcomeOf(this.process, unfinished));
  }

  private conclude(result: unknown): void {
    // A callback that caught its own exit, or was killed as it ran, has no say any more.
    if (this.unwinding !== null) throw this.unwinding;
    if (!this.process.alive) throw this.process.reason;
    const { message } = this.ctx;
    if (typeof result === "object" && (result instanceof Refusal || result instanceof Deferred))
      this.concludeWithout(result);
    else if (isCall(message) && !(result === undefined && message.deferred)) message.resolve(result);
  }

  /** A callback has ended without a reply. */
  private concludeWithout(result: Refusal | Deferred): void {
    if (result instanceof Deferred) return;
    if (isCall(this.ctx.message)) this.ctx.message.reject(result.error);
    else warnOfFailure(this.process, result.error);
  }

  // System requests

  system(request: Call | Cast): void {
    const isStop = request.request === "stop";
    if (isStop && this.ctx.stopQueued) return;
    this.process.post(request);
    if (!isStop) return;
    this.ctx.stopQueued = true;
    this.ctx.onStopQueued?.();
  }

  // Beginning and end

  private *init(arg: unknown, onStarted: () => void): Steps {
    const { ctx, process } = this;
    this.phase = "init";
    try {
      ctx.state = yield* outcomeOf(process, ctx.code.init(arg as never, ctx as never));
      this.conclude(undefined);
    } catch (error) {
      // The starter hears of a failed start from the start itself, so the link mustn't kill it too.
      process.unlinkParent();
      process.end(this.reasonFor(error), this.unwinding ?? undefined);
      return;
    }
    this.phase = "serving";
    onStarted();
  }

  private crash(error: unknown): void {
    const reason = this.reasonFor(error);
    this.busySince = null;
    this.ctx.stopping = { reason };
    this.job = this.process.alive ? this.terminate(reason) : null;
  }

  private reasonFor(thrown: unknown): unknown {
    return this.unwinding === null ? thrown : this.ctx.stopping?.reason;
  }

  private *terminate(reason: unknown): Steps {
    const { ctx, process } = this;
    this.phase = "terminate";
    ctx.idleTimer?.reset();
    try {
      yield* outcomeOf(process, ctx.code.terminate?.(ctx as never, reason as never));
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
    const { ctx, process } = this;
    ctx.idleTimer?.reset();
    this.hold?.stops(this);
    const intended = ctx.stopping;
    if (intended !== null && !Object.is(intended.reason, reason) && !isOrderly(intended.reason)) {
      logLostReason(process, intended.reason, this.crashReport());
    }
    if (isCall(ctx.message)) ctx.message.bounce("exited", reason);
    ctx.message = NOTHING;
  }

  // What the kernel asks

  absorbs(from: Peer, reason: unknown): boolean {
    const { process, ctx } = this;
    if (from !== process.parent) return !process.trapsExits && (ctx.stopQueued || this.phase === "terminate");
    requestStop(process, reason);
    return true;
  }

  interceptExit(reason: unknown, unwinding: Error): boolean {
    if (this.phase === "terminate" || (this.job === null && runningProcess() !== this.process)) return false;
    if (this.unwinding === null) this.ctx.stopping = { reason };
    this.unwinding ??= unwinding;
    return true;
  }

  activity(): string | undefined {
    if (this.busySince === null) {
      if (this.ctx.suspended) return "suspended";
      if (this.hold !== null) return this.isBetweenMessages ? "paused for an upgrade" : "busy with continued steps";
      const { size } = this.process.mailbox;
      return size > 1 ? `working through ${size} messages` : undefined;
    }
    return `busy with ${this.task()} for ${Math.round(this.process.runtime.clock.now() - this.busySince)} ms`;
  }

  private task(): string {
    if (this.phase !== "serving") return this.phase;
    return this.ctx.message === NOTHING ? "a continued step" : summaryOf(this.ctx.message);
  }

  crashReport(): object {
    const { code, message, state } = this.ctx;
    return crashReport(code, message, this.hasState ? state : NOTHING);
  }
}

/** The context of the server that this process is, if it is a living one. */
export function contextOf(peer: unknown): Context | undefined {
  const behaviour = (peer as Process | undefined)?.behaviour;
  return behaviour instanceof Server && behaviour.process.alive ? behaviour.ctx : undefined;
}
