/** Who is waiting for what, in words. */

import { inspect, type Pid, type WaitingOn } from "@beamish/actors";
import { Operation, type Peer, type Process } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import type { SeededScheduler } from "./seeded-scheduler.ts";
import type { Strand } from "./strand.ts";

/** One of the simulation's own waits. */
export class Pending<T> extends Operation<T> {
  readonly what: string;

  constructor(what: string) {
    super();
    this.what = what;
  }
}

const MOST_LINES = 30;
const A_PROMISE = "a promise";
const HINT = "(Give a promise to `sim.real` if it is for real work that is unref'd, or began outside the simulation.)";

/** A line for the scenario and for each process. `host` is the process of a scenario that is a generator. */
export function describeWaits(scheduler: SeededScheduler, host: Process | null): string[] {
  const living = scheduler.runtime.allProcesses().filter(({ alive }) => alive);
  // Those that only wait for mail are the least likely to matter.
  const isIdle = (process: Process): boolean => inspect(process).waitingOn?.kind === "receive";
  const shown = [...living.filter((process) => !isIdle(process)), ...living.filter(isIdle)].slice(0, MOST_LINES);
  const lines = shown.map((process) => lineFor(scheduler.strandOf(process), process));
  if (living.length > shown.length) lines.push(`and ${living.length - shown.length} more processes`);
  lines.unshift(lineFor(scheduler.scenario, host));
  if (lines.some((line) => line.includes(`waits for ${A_PROMISE}`))) lines.push(HINT);
  return lines;
}

function lineFor(strand: Strand, process: Process | null): string {
  const doing = strand.steps.size > 0 ? "is running" : `waits for ${waitsOf(strand, process)}`;
  const activity = process?.activity();
  const unread = process?.mailbox.size ?? 0;
  const notes = [activity, unread > 0 && `${unread} unread in its mailbox`].filter(Boolean);
  return [`${strand.describe()} ${doing}`, ...notes].join("; ");
}

function waitsOf(strand: Strand, process: Process | null): string {
  const waitingOn = process === null ? undefined : inspect(process).waitingOn;
  if (process?.waiting instanceof Pending) return process.waiting.what;
  if (waitingOn !== undefined && waitingOn.kind !== "promise") return inWords(waitingOn);
  const awaited = [...strand.awaited].map((op) => (op instanceof Pending ? op.what : inWords(op.waitingOn())));
  return [...new Set(awaited)].slice(0, 5).join(", and ") || A_PROMISE;
}

function inWords(wait: WaitingOn): string {
  switch (wait.kind) {
    case "receive":
      return wait.types ? `a message of type ${wait.types.map((type) => preview(type)).join(" or ")}` : "a message";
    case "call":
      return `the reply to call ${preview(wait.request)} to ${nameOf(wait.to)}`;
    case "offer":
      return `room in the mailbox of ${nameOf(wait.to)}`;
    case "start":
    case "exit":
      return `the ${wait.kind} of ${nameOf(wait.to)}`;
    case "sleep":
      return "the end of a sleep";
    case "promise":
      return A_PROMISE;
  }
}

function nameOf(pid: Pid): string {
  return (pid as Peer).describe();
}
