import type { Call } from "../ops/call.ts";
import type { ExitHook } from "../process/peer.ts";
import type { Process } from "../process/process.ts";
import { reportFault } from "../report/guard.ts";
import type { Observer } from "../thread/observer.ts";
import { thread } from "../thread/thread.ts";

export type KernelObserver<P = Process> = Observer<P, Call, ExitHook>;

function toAll(method: keyof KernelObserver): (first: unknown, second?: unknown) => void {
  return (first, second) => {
    for (const observer of thread.observers) {
      try {
        observer[method]?.(first, second);
      } catch (error) {
        reportFault(error);
      }
    }
  };
}

const everyone: typeof thread.observer = {
  spawned: toAll("spawned"),
  exited: toAll("exited"),
  watchedAfterExit: toAll("watchedAfterExit"),
  mail: toAll("mail"),
  took: toAll("took"),
  settled: toAll("settled"),
  turnBegan: toAll("turnBegan"),
  turnEnded: toAll("turnEnded"),
};

/** Returns the way to stop. */
export function observe(observer: KernelObserver): () => void {
  thread.observers = [...thread.observers, observer];
  thread.observer = everyone;
  return () => {
    thread.observers = thread.observers.filter((other) => other !== observer);
    if (thread.observers.length === 0) thread.observer = null;
  };
}
