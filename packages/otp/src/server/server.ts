/**
 * The loop of a server's process. The kernel drives it as it would a generator, but it is written by hand, so that
 * a message with a plain handler resumes no generator at all.
 *
 * - One callback runs at a time. A generator becomes the `routine`, and a promise the `callback`. Nothing else
 *   starts until that ends.
 * - Between callbacks the order is: stop, then continued steps, then mail, then the idle timeout.
 */

import type { Steps } from "@beamish/actors";
import {
  type AsyncCallback,
  advance,
  type Behaviour,
  type Call,
  type Cast,
  type ExitHook,
  isCall,
  isCast,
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
import { isOrderly, isUnfinished } from "@beamish/actors/util";
import type { Callback, Code } from "./code.ts";
import { conclude } from "./conclude.ts";
import { newContext } from "./context.ts";
import { crashReport, logLostReason } from "./crash-report.ts";
import { beginDrain, refuseInDrain } from "./drain.ts";
import { Instance } from "./instance.ts";
import { callbackThrew, init, type Starter, terminate } from "./lifetime.ts";
import { currentOf } from "./lineage.ts";
import { FINISHING, SERVING } from "./phase.ts";
import { handleSystem } from "./system.ts";
import { unhandled, unknownRequest } from "./unhandled.ts";

const NOT_BUSY = -0.5;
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

export class Server implements Behaviour, ExitHook {
  readonly process: Process;
  readonly instance: Instance;
  hold: Hold | null = null;
  private routine: Routine | null;
  private callback: AsyncCallback | null = null;
  /** When the present callback first had to wait. Always a number, so that V8 can store it in place. */
  private busySince = NOT_BUSY;

  constructor(process: Process, code: Code, arg: unknown, starter: Starter) {
    this.process = process;
    this.instance = new Instance(process, currentOf(code));
    this.routine = init(this.instance, arg, starter);
    process.watch(this);
  }

  /** Whether none of its present code is under way. A continued step belongs to the message that asked for it. */
  get isBetweenMessages(): boolean {
    const { hasState, steps, suspended } = this.instance;
    // Before `init` has begun, it is a routine that has yet to wait.
    return hasState ? !this.isInCallback && (steps === null || suspended) : this.busySince === NOT_BUSY;
  }

  private get isInCallback(): boolean {
    return this.routine !== null || this.callback !== null;
  }

  // The loop

  next(): IteratorResult<unknown> {
    const { process, instance } = this;
    while (process.alive) {
      if (this.hold?.stops(this)) return SUSPENDED;
      try {
        if (!this.isInCallback && !this.beginNext()) return this.rest();
        if (this.callback !== null && !this.finishCallback(this.callback)) return SUSPENDED;
        if (this.routine !== null && !this.finishRoutine(this.routine)) return SUSPENDED;
      } catch (error) {
        this.routine = null;
        this.busySince = NOT_BUSY;
        callbackThrew(instance, error);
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
    const { stopping } = instance;
    if (stopping !== null) {
      if (!stopping.mayDrain || !beginDrain(instance, stopping.reason)) this.routine = terminate(instance, stopping);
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
    const { idleTimer, code, phase } = this.instance;
    if (idleTimer === null || !idleTimer.due) return false;
    idleTimer.due = false;
    if (code.idle !== undefined && phase.name !== "draining") this.run(code.idle, undefined);
    return true;
  }

  private finishCallback(callback: AsyncCallback): boolean {
    if (callback.running) return this.stillBusy();
    this.callback = null;
    this.busySince = NOT_BUSY;
    conclude(this.instance, callback.outcome());
    return true;
  }

  private finishRoutine(routine: Routine): boolean {
    if (advance(routine) === SUSPENDED) return this.stillBusy();
    this.routine = null;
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
    return this.routine === null ? DONE : this.routine.return(undefined);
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
    else if (
      (message.pending && instance.phase === SERVING) ||
      !(message.withdrawn || refuseInDrain(instance, message))
    )
      this.handleRequest(message, instance.code.calls);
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
    if (this.routine !== null) this.routine = context.drive(this.routine);
  }

  private handleInfo(message: unknown): void {
    const { idleTimer, code } = this.instance;
    idleTimer?.reset();
    if (code.info === undefined) unhandled(this.process, message, "it has no `info` callback");
    else this.run(code.info, message);
  }

  private run(callback: Callback, argument: unknown): void {
    const result = callback(newContext(this.instance, this.instance.message), argument as never);
    if (typeof result !== "object" || result === null) conclude(this.instance, result);
    else this.follow(result);
  }

  private follow(result: object): void {
    if (result instanceof Promise) this.callback = this.process.followCallback(result);
    else if (isUnfinished(result)) this.routine = this.concludeLater(result);
    else conclude(this.instance, result);
  }

  private *concludeLater(unfinished: unknown): Steps {
    conclude(this.instance, yield* outcomeOf(this.process, unfinished));
  }

  // What the kernel asks

  system(request: Call | Cast): void {
    const { instance, process } = this;
    const isStop = request.request === "stop";
    if (!isStop || !instance.isStopping) process.post(request);
    if (!isStop) return;
    if (!instance.isStopping) instance.phase = FINISHING;
    instance.onAskedToStop?.();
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

  get postponedCount(): number {
    return this.instance.postponed?.size ?? 0;
  }

  takePostponed(): readonly unknown[] {
    return this.instance.takePostponed();
  }

  absorbs(from: Peer, reason: unknown): boolean {
    const { process, instance } = this;
    // One that is on its way out mustn't lose its replies and its `terminate` to the crash of a linked worker.
    if (from !== process.parent) return !process.trapsExits && instance.isStopping;
    requestStop(process, reason);
    return true;
  }

  interceptExit(reason: unknown, thrown: Error): boolean {
    const { instance } = this;
    if (instance.phase.name === "terminating" || (!this.isInCallback && runningProcess() !== this.process))
      return false;
    if (instance.stopping?.thrown === undefined) instance.phase = { name: "stopping", reason, thrown };
    return true;
  }

  abandonCallback(): void {
    const { routine, process, instance } = this;
    if (!instance.hasState || instance.phase.name === "terminating")
      process.endQuietly(instance.stopping?.reason ?? "shutdown");
    else if (this.isInCallback) this.routine = this.leave(routine);
    this.callback = null;
    process.wake();
  }

  private *leave(routine: Routine | null): Steps {
    const { instance } = this;
    routine?.return(undefined);
    instance.endCallback();
    if (isCall(instance.message)) instance.message.onExit(this.process, "shutdown");
  }

  activity(): string | undefined {
    if (this.busySince === NOT_BUSY) {
      if (this.instance.suspended) return "suspended";
      if (this.instance.phase.name === "draining") return "draining its deferred replies";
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
    return this.instance.task;
  }

  crashReport(): object {
    const { code, message, state, hasState } = this.instance;
    return crashReport(code, message, hasState ? state : NOTHING);
  }
}

/** The instance of the server that this process is, if it is a living one. */
export function instanceOf(peer: unknown): Instance | undefined {
  const behaviour = (peer as Process | undefined)?.behaviour;
  return behaviour instanceof Server && behaviour.process.alive ? behaviour.instance : undefined;
}
