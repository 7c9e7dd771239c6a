/** Upgrades take turns. Each runs in a process of its own, so that its caller's death can't leave it half done. */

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

class Turn<T> extends Operation<T> {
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
  const turn = waiting instanceof PromiseWait ? awaited.get(waiting) : waiting;
  return turn instanceof Turn && turn.pending;
}

export function inTurn<T>(work: (self: Process) => Steps<T>): Op<T> {
  const runtime = currentRuntime();
  const turn = new Turn<T>();
  const queue = runtime.local(line);
  const process = create("upgrade", runtime, takeTurn, [queue, work, turn]);
  queue.add(launchWith("upgrade", process, { label: "upgrade" }));
  process.watch({
    onExit(_process, reason) {
      queue.delete(process);
      if (turn.pending) turn.reject(reason instanceof Error ? reason : exitedError("The upgrade", reason));
    },
  });
  return turn;
}

function* takeTurn<T>(self: Process, queue: Set<Process>, work: (self: Process) => Steps<T>, turn: Turn<T>): Steps {
  // Not only for the one just ahead, which may be killed while an earlier one is still at work.
  for (const earlier of queue) {
    if (earlier === self) break;
    yield* new ExitWait(earlier);
  }
  try {
    turn.resolve(yield* work(self));
  } catch (error) {
    turn.reject(error);
  }
}

/** Ends an upgrade's process with the error that `explain` gives, unless the result is called first. */
export function deadline(self: Process, ms: number, explain: () => Error): () => void {
  const { timers } = self.runtime;
  const alarm = timers.after(ms, () => self.endQuietly(explain()));
  return () => timers.cancel(alarm);
}
