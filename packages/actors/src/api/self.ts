/** The methods that a body sees on `self`, and the spawning of processes that have them. */

import type { Logger } from "pino";
import { newAbortController } from "../base/abort.ts";
import { checkBoolean, checkDelay, checkOptions, invalid, isDuration, timeoutOf } from "../base/check.ts";
import { BeamishError, withoutStack } from "../base/errors.ts";
import { isGenerator, isOrderly, isThenable } from "../base/kinds.ts";
import { preview } from "../base/preview.ts";
import { type AnyBody, Entry } from "../base/routine.ts";
import { cancelOn, operationOf } from "../ops/cancellation.ts";
import { OwnWait } from "../ops/own-wait.ts";
import { Pause } from "../ops/pause.ts";
import { PromiseWait } from "../ops/promise-wait.ts";
import { Promised } from "../ops/promised.ts";
import { Race } from "../ops/race.ts";
import { Receive, type Selector, selectorOf } from "../ops/receive.ts";
import { Sleep } from "../ops/sleep.ts";
import { Monitor } from "../process/monitor.ts";
import { checkPid, resolve } from "../process/names.ts";
import { exitedError, type Peer } from "../process/peer.ts";
import { Process } from "../process/process.ts";
import type { Runtime } from "../process/runtime.ts";
import { claimThread } from "../process/sole-copy.ts";
import { WaitKind } from "../process/unwinding.ts";
import { emit } from "../report/events.ts";
import { logger } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import type { Op, WaitOptions } from "../types/op.ts";

/** The untyped side of `Self`, where each method is documented. */
export class SelfProcess extends Process {
  receive(selector?: unknown, options?: unknown): Op<unknown> {
    if (selector !== undefined || options !== undefined || this.behaviour !== null) {
      const hasOnlyOptions = options === undefined && typeof selector === "object" && !Array.isArray(selector);
      return hasOnlyOptions && selector !== null
        ? this.receiveSelectively(undefined, selector)
        : this.receiveSelectively(selector, options);
    }
    if (!this.alive) return this.receiveAfterExit();
    const receive = this.openReceive(null, null);
    return this.hasRoutine ? receive : new Promised(receive);
  }

  private receiveSelectively(selector: unknown, options: unknown): Op<unknown> {
    const timeout = timeoutOf("receive", options, Infinity);
    const checked = selectorOf(this, selector);
    if (!this.alive) return this.receiveAfterExit();
    const receive = this.openReceive(checked, timeout === Infinity ? null : timeout);
    const signal = (options as WaitOptions | undefined)?.signal;
    if (signal === undefined) return this.hasRoutine ? receive : new Promised(receive);
    const operation = receive.toOperation();
    this.runtime.timeouts.start(receive);
    cancelOn(signal, operation);
    return operation;
  }

  private receiveAfterExit(): Op<unknown> {
    const wait = new OwnWait(this, WaitKind.receive);
    this.watch(wait);
    return wait;
  }

  private openReceive(selector: Selector, limit: number | null): Receive {
    if (this.receiving === null && this.spareReceive !== null)
      return (this.spareReceive as Receive).open(selector, limit);
    this.receiving?.replace();
    const receive = new Receive(this);
    this.spareReceive = receive;
    return receive.open(selector, limit);
  }

  sleep(ms: number): Sleep {
    return new Sleep(this, isDuration(ms) ? ms : checkDelay(`sleep in ${this.describe()}: ms`, ms));
  }

  pause(): Pause {
    return new Pause(this);
  }

  wait(work: unknown): Op<unknown> {
    if (isThenable(work)) return this.waitFor(work);
    if (typeof work !== "function") throw invalid(`wait in ${this.describe()}: work`, "a promise or a function", work);
    return this.waitFor(this.alive ? work(this.signal) : undefined);
  }

  /** Its own receive is left bare: behind a promise, it would still take a message after losing a race. */
  private waitFor(work: unknown): Op<unknown> {
    const operation = this.receiving === null ? undefined : operationOf(work);
    if (operation === undefined || !(this.receiving as Receive).isBehind(operation)) return new PromiseWait(this, work);
    operation.onSettled(() => {});
    return operation;
  }

  race(entrants: unknown): Race {
    if (Array.isArray(entrants) && entrants.length > 0 && [...entrants].every(isThenable))
      return new Race(this, entrants);
    throw invalid(`race in ${this.describe()}: entrants`, "an array of at least one operation or promise", entrants);
  }

  link(pid: unknown): void {
    if (!this.alive) return;
    link(this, checkPid("link: pid", pid));
    this.unwindIfExiting();
  }

  unlink(pid: unknown): void {
    const peer = checkPid("unlink: pid", pid);
    if (!this.alive) return;
    this.removeLink(peer);
    peer.removeLink(this);
  }

  spawnLink(body: unknown, ...args: unknown[]): Process {
    const child = launch(create("spawnLink", this.runtime, body, args));
    link(child, this);
    return child;
  }

  trapExits(on: unknown = true): void {
    this.ensureExtras().trapping = checkBoolean("trapExits: on", on);
  }

  monitor(target: unknown): Monitor {
    return new Monitor(this, resolve("monitor", target));
  }

  demonitor(ref: unknown, options: { flush?: unknown } = {}): void {
    if (!(ref instanceof Monitor)) throw invalid("demonitor: ref", "what `monitor` returned", ref);
    checkOptions("demonitor", options, ["flush"]);
    const flush = checkBoolean("demonitor: flush", options.flush ?? false);
    if (ref.watcher === this) ref.cancel();
    if (flush && ref.fired) this.mailbox.discardDown(ref);
  }

  spawnMonitor(body: unknown, ...args: unknown[]): { pid: Process; ref: Monitor } {
    const pid = launch(create("spawnMonitor", this.runtime, body, args));
    return { pid, ref: new Monitor(this, pid) };
  }

  exit(...given: unknown[]): never {
    const reason = given.length === 0 ? "normal" : given[0];
    const unwinding = withoutStack(() => exitedError(`Process ${this.describe()}`, this.alive ? reason : this.reason));
    if (!isOrderly(reason)) Error.captureStackTrace(unwinding, this.exit);
    if (!this.behaviour?.interceptExit(reason, unwinding)) this.end(reason, unwinding);
    throw unwinding;
  }

  sendExit(pid: unknown, reason: unknown): void {
    const peer = checkPid("sendExit: pid", pid);
    peer.exitSignal(this, checkReason(reason));
    if (peer === this) this.unwindIfExiting();
  }

  become(body: unknown, ...args: unknown[]): Entry {
    return new Entry(checkBody("become", body), args);
  }

  get signal(): AbortSignal {
    const extras = this.ensureExtras();
    if (extras.abort === null) {
      extras.abort = newAbortController();
      if (this.exited) extras.abort.abort(exitedError(`Process ${this.describe()}`, this.reason));
    }
    return extras.abort.signal;
  }

  get log(): Logger {
    const extras = this.ensureExtras();
    extras.log ??= logger().child(this.logFields());
    return extras.log;
  }

  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    return { next: () => this.receive().then((value) => ({ done: false, value })) };
  }

  /** A process that has just ended itself goes no further, as in Erlang. */
  unwindIfExiting(): void {
    if (!this.alive) throw exitedError(`Process ${this.describe()}`, this.reason);
  }
}

/** Makes a process that nothing knows of yet. Dropping it leaves no trace. */
export function create(where: string, runtime: Runtime<Process>, body: unknown, args: unknown[]): SelfProcess {
  const { maxProcesses } = thread.settings;
  if (runtime.processes.size - runtime.uncounted >= maxProcesses) {
    const advice = "look for a leak with `processes()`, or raise it with `configure({ maxProcesses })`";
    throw new BeamishError("system_limit", `${where}: the limit of ${maxProcesses} processes is reached; ${advice}`);
  }
  return createPastLimit(runtime, checkBody(where, body), args);
}

/** For a process that takes the place of another, or that Beamish needs in order to answer a request. */
export function createPastLimit(runtime: Runtime<Process>, body: AnyBody, args: unknown[]): SelfProcess {
  if (runtime.pidsMade === 0) claimThread();
  return new SelfProcess(runtime, body, args);
}

export function launch<P extends Process>(process: P): P {
  process.runtime.processes.add(process);
  process.runtime.totals.spawns++;
  process.wake();
  thread.observer?.spawned(process);
  if (thread.listening.spawn) emit("spawn", { pid: process });
  return process;
}

export function link(process: Process, peer: Peer): void {
  if (peer === process || !process.alive) return;
  process.addLink(peer);
  peer.addLink(process);
}

export function checkReason(reason: unknown): unknown {
  if (reason !== undefined) return reason;
  throw invalid("sendExit: reason", 'given, such as "shutdown" or "kill"', reason);
}

export function checkBody(where: string, body: unknown): AnyBody {
  if (typeof body === "function") return body as AnyBody;
  if (!isGenerator(body) && !isThenable(body)) throw invalid(`${where}: body`, "a generator or async function", body);
  const advice = "pass the function and its arguments, as in `spawn(body, 1)`, not `spawn(body(1))`";
  throw new BeamishError(
    "invalid_argument",
    `${where}: the body was already called, giving ${preview(body)}; ${advice}`,
  );
}
