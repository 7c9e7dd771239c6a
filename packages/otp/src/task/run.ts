import { BeamishError } from "@beamish/actors";
import { type AnyBody, type Peer, type Process, startChild } from "@beamish/actors/internal";
import { checkDuration, checkOptions, exitedError, isError } from "@beamish/actors/util";
import { START_OPTIONS } from "../server/start.ts";
import type { StartOptions } from "../types/server.ts";

const CANCELLED = Object.freeze({ shutdown: "cancelled" });

const returned = new WeakMap<Peer, unknown>();

export function runTask(work: AnyBody, options: StartOptions, label: string, pastLimit = false): Process {
  checkOptions("Task.start", options, START_OPTIONS);
  const timeout = checkDuration("Task.start: timeout", options.timeout ?? Infinity);
  const process = startChild("Task.start", { label, body: work, onReturn: keepResult, pastLimit }, options);
  if (timeout === Infinity) return process;
  process.after(timeout, () =>
    process.end(new BeamishError("timeout", `Task ${process.describe()} timed out after ${timeout} ms`)),
  );
  return process;
}

function keepResult(task: Process, value: unknown): void {
  returned.set(task, value);
}

export function cancelTask(process: Process): void {
  if (!process.alive) return;
  process.unlinkParent();
  process.endQuietly(CANCELLED);
}

export function wasCancelled(reason: unknown): boolean {
  return reason === CANCELLED;
}

/** What the task that has exited with `reason` comes to. */
export function outcomeOfTask(task: Peer, reason: unknown): PromiseSettledResult<unknown> {
  if (reason === "normal" && returned.has(task)) return { status: "fulfilled", value: returned.get(task) };
  if (isError(reason)) return { status: "rejected", reason };
  if (!wasCancelled(reason)) return { status: "rejected", reason: exitedError(`Task ${task.describe()}`, reason) };
  return { status: "rejected", reason: new BeamishError("cancelled", `Task ${task.describe()} was cancelled`) };
}
