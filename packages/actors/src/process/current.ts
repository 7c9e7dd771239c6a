/** Which process is running, and which runtime the code that asks belongs to. */

import { EventLoopScheduler } from "../scheduler/event-loop-scheduler.ts";
import { thread } from "../thread/thread.ts";
import { RealClock } from "../time/clock.ts";
import type { Process } from "./process.ts";
import { Runtime } from "./runtime.ts";

/** The process whose turn it is. An async function is known as its process's only up to its first `await`. */
export function runningProcess(): Process | null {
  return thread.running as Process | null;
}

export const realScheduler = new EventLoopScheduler();
const realRuntime = new Runtime<Process>(realScheduler, new RealClock(), Math.random);

export function currentRuntime(): Runtime<Process> {
  const process = runningProcess();
  return process === null ? runtimeOutsideProcesses() : process.runtime;
}

function runtimeOutsideProcesses(): Runtime<Process> {
  return (thread.simulatedRuntime?.() as Runtime<Process> | undefined) ?? realRuntime;
}
