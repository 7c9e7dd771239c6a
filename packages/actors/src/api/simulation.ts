/** What a simulation needs of the kernel, besides the `Scheduler` and `Clock` that it brings. */

import type { AnyBody } from "../base/routine.ts";
import { Operation } from "../ops/operation.ts";
import { OwnWait } from "../ops/own-wait.ts";
import type { LocalProcess, RuntimeView } from "../process/local-process.ts";
import { Monitor } from "../process/monitor.ts";
import type { ExitHook } from "../process/peer.ts";
import { isLocal, type Process } from "../process/process.ts";
import { Runtime } from "../process/runtime.ts";
import type { Scheduler } from "../scheduler/scheduler.ts";
import { thread } from "../thread/thread.ts";
import type { Clock } from "../time/clock.ts";
import { createPastLimit } from "./self.ts";

export function createRuntime(scheduler: Scheduler, clock: Clock, random: () => number): RuntimeView {
  return new Runtime<Process>(scheduler, clock, random);
}

/** From now on, code outside any process gets the runtime that `find` gives, if it gives one. */
export function routeRuntimes(find: () => RuntimeView | undefined): void {
  thread.simulatedRuntime = find;
}

/** Makes a process that `processes()` and `shutdown()` don't see. It begins when it is woken. */
export function createUnlisted(runtime: RuntimeView, body: AnyBody): LocalProcess {
  return createPastLimit(runtime as Runtime<Process>, body, []);
}

/** Whether someone other than the process itself will learn of its exit through this hook. */
export function hearsOfExit(process: LocalProcess, hook: ExitHook): boolean {
  if (hook instanceof Monitor) return hook.watcher !== process;
  return hook instanceof Operation && !(hook instanceof OwnWait);
}

/** Whether anyone is going to learn of the exit that is under way. */
export function isExitNoticed(process: LocalProcess): boolean {
  const { links, hooks } = process as Process;
  const traps = [...(links ?? [])].some((peer) => isLocal(peer) && peer.alive && peer.trapsExits);
  return traps || [...(hooks ?? [])].some((hook) => hearsOfExit(process, hook));
}
