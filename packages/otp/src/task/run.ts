import { BeamishError } from "@beamish/actors";
import { type AnyBody, type Peer, type Process, startChild } from "@beamish/actors/internal";
import {
  cancelledError,
  checkDelay,
  checkOptions,
  checkSignal,
  exitedError,
  isError,
  onAbort,
} from "@beamish/actors/util";
import { START_OPTIONS } from "../server/start.ts";
import type { StartOptions } from "../types/server.ts";

const CANCELLED = Object.freeze({ shutdown: "cancelled" });

const returned = new WeakMap<Peer, unknown>();
/** The reasons of the signals that have cancelled tasks. */
const cancelledBy = new WeakMap<Peer, unknown>();

export function runTask(work: AnyBody, options: StartOptions, label: string, pastLimit = false): Process {
  checkOptions("Task.start", options, START_OPTIONS);
  const timeout = checkDelay("Task.start: timeout", options.timeout ?? Infinity);
  const signal = checkSignal("Task.start: signal", options.signal);
  if (signal?.aborted) throw cancelledError("Task.start", signal.reason);
  const body = timeout === Infinity ? work : limited(work, timeout);
  const process = startChild("Task.start", { label, body, onReturn: keepResult, pastLimit }, options);
  if (signal !== undefined) process.watch({ onExit: onAbort(signal, () => cancelTask(process, signal.reason)) });
  return process;
}

/** The time counts from when it begins, which a replacement does only after its predecessor. */
function limited(work: AnyBody, timeout: number): AnyBody {
  return (self: Process) => {
    self.after(timeout, () =>
      self.end(new BeamishError("timeout", `Task ${self.describe()} timed out after ${timeout} ms`)),
    );
    return work(self as never);
  };
}

function keepResult(task: Process, value: unknown): void {
  returned.set(task, value);
}

export function cancelTask(process: Process, cause?: unknown): void {
  if (!process.alive) return;
  if (cause !== undefined) cancelledBy.set(process, cause);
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
  return { status: "rejected", reason: cancelledError(`Task ${task.describe()}`, cancelledBy.get(task)) };
}
