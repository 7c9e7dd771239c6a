/**
 * A task is a plain process whose return value is kept. It is not a server: a server finishes its present work before
 * it stops, and a task's one piece of work is exactly what a stop must interrupt.
 */

import { isNativeError } from "node:util/types";
import { BeamishError, type Steps } from "@beamish/actors";
import {
  type AnyBody,
  checkDuration,
  checkOptions,
  create,
  currentRuntime,
  Entry,
  exitedError,
  isAsyncGenerator,
  isGenerator,
  isThenable,
  launchWith,
  type Peer,
  type Process,
} from "@beamish/actors/internal";
import { assertNameFree, START_OPTIONS, unlinkParent } from "../server/start.ts";
import type { StartOptions } from "../types/server.ts";

const CANCELLED = Object.freeze({ shutdown: "cancelled" });

const returned = new WeakMap<Peer, unknown>();

export function runTask(work: AnyBody, options: StartOptions, label: string = work.name || "Task"): Process {
  checkOptions("Task.start", options, START_OPTIONS);
  const timeout = checkDuration("Task.start: timeout", options.timeout ?? Infinity);
  assertNameFree("Task.start", options.name);
  const process = create("Task.start", currentRuntime(), perform, [new Entry(work, [])]);
  const extras = process.ensureExtras();
  extras.label = label;
  extras.parent = (options.link as Peer | undefined) ?? null;
  launchWith("Task.start", process, options);
  if (timeout !== Infinity) limit(process, timeout);
  return process;
}

function perform(self: Process, { body, args }: Entry): unknown {
  const finish = (value: unknown): unknown => {
    if (value instanceof Entry) return new Entry(perform, [value]);
    if (self.alive) returned.set(self, value);
  };
  const result = body(self as never, ...(args as never[]));
  if (isGenerator(result)) return finishSteps(result as Steps<unknown>, finish);
  if (isThenable(result)) return result.then(finish);
  // The kernel refuses an async generator, with its own error.
  return isAsyncGenerator(result) ? result : finish(result);
}

function* finishSteps(steps: Steps<unknown>, finish: (value: unknown) => unknown): Steps<unknown> {
  return finish(yield* steps);
}

function limit(process: Process, timeout: number): void {
  const { timers } = process.runtime;
  const alarm = timers.after(timeout, () =>
    process.end(new BeamishError("timeout", `Task ${process.describe()} timed out after ${timeout} ms`)),
  );
  process.watch({ onExit: () => timers.cancel(alarm) });
}

export function cancelTask(process: Process): void {
  if (!process.alive) return;
  unlinkParent(process);
  process.endQuietly(CANCELLED);
}

export function wasCancelled(reason: unknown): boolean {
  return reason === CANCELLED;
}

/** What the task that has exited with `reason` comes to. */
export function outcomeOfTask(task: Peer, reason: unknown): PromiseSettledResult<unknown> {
  if (reason === "normal" && returned.has(task)) return { status: "fulfilled", value: returned.get(task) };
  if (reason instanceof Error || isNativeError(reason)) return { status: "rejected", reason };
  if (!wasCancelled(reason)) return { status: "rejected", reason: exitedError(`Task ${task.describe()}`, reason) };
  return { status: "rejected", reason: new BeamishError("cancelled", `Task ${task.describe()} was cancelled`) };
}
