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

const line = (): { last: Process | null } => ({ last: null });

/** The waits of async handlers that are known to lead to an upgrade. */
const awaited = new WeakMap<object, Turn<unknown>>();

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
  const process = create("upgrade", runtime, takeTurn, [queue.last, work, turn]);
  queue.last = launchWith("upgrade", process, { label: "upgrade" });
  process.watch({
    onExit(_process, reason) {
      if (queue.last === process) queue.last = null;
      if (turn.pending) turn.reject(reason instanceof Error ? reason : exitedError("The upgrade", reason));
    },
  });
  return turn;
}

function* takeTurn<T>(self: Process, before: Process | null, work: (self: Process) => Steps<T>, turn: Turn<T>): Steps {
  if (before !== null) yield* new ExitWait(before);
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
