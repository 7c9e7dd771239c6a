/** Upgrades run one at a time. Each runs in a process of its own, so that its caller's death can't leave it half done. */

import type { Op, Steps } from "@beamish/actors";
import {
  create,
  currentRuntime,
  ExitWait,
  exitedError,
  launchWith,
  Operation,
  type Process,
  PromiseWait,
} from "@beamish/actors/internal";
import { awaiterAmong } from "./awaiter.ts";

/** The processes of the upgrades that have yet to end, oldest first. */
const line = (): Set<Process> => new Set();

/** The waits of async handlers that are known to lead to an upgrade. */
const awaited = new WeakMap<object, object>();

class PendingUpgrade<T> extends Operation<T> {
  override async toPromise(): Promise<T> {
    const result = super.toPromise();
    const { processes } = currentRuntime();
    // Two ticks, by when this function's promise is chained to whoever awaits it.
    await null;
    await null;
    const wait = awaiterAmong(processes.toArray().filter(({ behaviour }) => behaviour !== null))?.waiting;
    if (wait != null) awaited.set(wait, this);
    return await result;
  }
}

export function isAwaitingUpgrade({ waiting }: Process): boolean {
  const result = waiting instanceof PromiseWait ? awaited.get(waiting) : waiting;
  return result instanceof PendingUpgrade && result.pending;
}

export function queueUpgrade<T>(work: (self: Process) => Steps<T>): Op<T> {
  const runtime = currentRuntime();
  const result = new PendingUpgrade<T>();
  const queue = runtime.local(line);
  const process = create("upgrade", runtime, runQueued, [queue, work, result]);
  queue.add(launchWith("upgrade", process, { label: "upgrade" }));
  process.watch({
    onExit(_process, reason) {
      queue.delete(process);
      if (result.pending) result.reject(reason instanceof Error ? reason : exitedError("The upgrade", reason));
    },
  });
  return result;
}

function* runQueued<T>(
  self: Process,
  queue: Set<Process>,
  work: (self: Process) => Steps<T>,
  result: PendingUpgrade<T>,
): Steps {
  // Not only for the one just ahead, which may be killed while an earlier one is still at work.
  for (const earlier of queue) {
    if (earlier === self) break;
    yield* new ExitWait(earlier);
  }
  try {
    result.resolve(yield* work(self));
  } catch (error) {
    result.reject(error);
  }
}

/** Ends an upgrade's process with the error that `explain` gives, unless the result is called first. */
export function deadline(self: Process, ms: number, explain: () => Error): () => void {
  const { timers } = self.runtime;
  const alarm = timers.after(ms, () => self.endQuietly(explain()));
  return () => timers.cancel(alarm);
}
