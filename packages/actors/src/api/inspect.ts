import { OwnWait } from "../ops/own-wait.ts";
import { currentRuntime } from "../process/current.ts";
import { Monitor } from "../process/monitor.ts";
import { checkLocalPid } from "../process/names.ts";
import type { Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import type { Pid } from "../types/address.ts";
import type { ProcessInfo, WaitingOn } from "../types/process.ts";

/** Every living process, oldest first. */
export function processes(): Pid[] {
  return currentRuntime()
    .allProcesses()
    .filter((process) => process.alive);
}

/** What a process on this node is doing, and what it is tied to. */
export function inspect(pid: Pid): ProcessInfo {
  const process = checkLocalPid("inspect: pid", pid);
  const { alive, extras } = process;
  const monitors = alive ? [...(process.hooks ?? [])].filter((hook) => hook instanceof Monitor) : [];
  const postponed = alive ? (process.behaviour?.postponedCount ?? 0) : 0;
  return {
    pid,
    ...statusOf(process),
    name: alive ? (extras?.name ?? extras?.alias) : undefined,
    label: extras?.label,
    mailboxLength: alive ? process.queueLength : 0,
    ...(postponed > 0 && { postponed }),
    trapExits: extras?.trapping ?? false,
    links: alive ? [...(process.links ?? [])] : [],
    monitors: monitors.filter(({ watcher }) => watcher === process).map(({ target }) => target as Pid),
    monitoredBy: monitors.filter(({ target }) => target === process).map(({ watcher }) => watcher as Pid),
  };
}

export function statusOf(process: Process): Pick<ProcessInfo, "status" | "waitingOn" | "reason"> {
  if (!process.alive) return { status: "exited", reason: process.reason };
  if (process === thread.running) return { status: "running" };
  if (process.scheduled) return { status: "runnable" };
  return { status: "waiting", waitingOn: waitingOn(process) };
}

function waitingOn(process: Process): WaitingOn {
  const [predecessor] = process.predecessors;
  if (predecessor !== undefined) return { kind: "exit", to: predecessor };
  const wait = process.waiting ?? process.receiving;
  if (wait !== null) return wait.waitingOn();
  if (process.behaviour !== null) return { kind: "receive" };
  for (const hook of process.hooks ?? []) if (hook instanceof OwnWait) return hook.waitingOn();
  return { kind: "promise" };
}
