/** Upgrades run one at a time. Each runs in a process of its own, so that its caller's death can't leave it half done. */

import { exited, type Op, type Steps } from "@beamish/actors";
import { currentRuntime, findAwaiter, Operation, type Process, startChild } from "@beamish/actors/internal";
import { exitedError, isError } from "@beamish/actors/util";

/** The processes of the upgrades that have yet to end, oldest first. */
const line = (): Set<Process> => new Set();

/** The promises of async handlers that are known to lead to an upgrade. */
const awaited = new WeakMap<object, object>();

class PendingUpgrade<T> extends Operation<T> {
  override toPromise(): Promise<T> {
    const runtime = currentRuntime();
    const servers = (): Process[] => runtime.allProcesses().filter(({ behaviour }) => behaviour !== null);
    return findAwaiter(super.toPromise(), servers, ({ waiting }) => awaited.set(waiting?.after as object, this));
  }
}

export function isAwaitingUpgrade({ waiting }: Process): boolean {
  const upgrade = waiting === null ? undefined : (awaited.get(waiting.after ?? waiting) ?? waiting);
  return upgrade instanceof PendingUpgrade && upgrade.pending;
}

export function queueUpgrade<T>(work: (self: Process) => Steps<T>): Op<T> {
  const result = new PendingUpgrade<T>();
  const queue = currentRuntime().local(line);
  const process = startChild("upgrade", { label: "upgrade", body: (self) => runQueued(self, queue, work, result) });
  queue.add(process);
  // Cancelling must end the work too. It is all or nothing, wherever it is cut short.
  result.onRelease(() => result.failed && process.endQuietly({ shutdown: "cancelled" }));
  process.watch({
    onExit(_process, reason) {
      queue.delete(process);
      if (result.pending) result.reject(isError(reason) ? reason : exitedError("The upgrade", reason));
    },
  });
  return result;
}

function* runQueued<T>(
  self: Process,
  queue: Set<Process>,
  work: (self: Process) => Steps<T>,
  result: Operation<T>,
): Steps {
  // Not only for the one just ahead, which may be killed while an earlier one is still at work.
  for (const earlier of queue) {
    if (earlier === self) break;
    yield* exited(earlier);
  }
  try {
    result.resolve(yield* work(self));
  } catch (error) {
    result.reject(error);
  }
}
