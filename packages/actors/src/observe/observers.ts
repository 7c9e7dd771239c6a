import type { Call } from "../ops/call.ts";
import type { Process } from "../process/process.ts";
import { type Observer, tap } from "../report/tap.ts";

export type KernelObserver = Observer<Process, Call>;

/** Replaced and never changed, so that an observer may leave while it is being told. */
let observers: readonly KernelObserver[] = [];

const toAll =
  (method: keyof KernelObserver) =>
  (first: unknown, second?: unknown): void => {
    for (const observer of observers) observer[method]?.(first as never, second);
  };

const everyone: typeof tap.observer = {
  spawned: toAll("spawned"),
  exited: toAll("exited"),
  mail: toAll("mail"),
  took: toAll("took"),
  settled: toAll("settled"),
  turnBegan: toAll("turnBegan"),
  turnEnded: toAll("turnEnded"),
};

/** Returns the way to stop. */
export function observe(observer: KernelObserver): () => void {
  observers = [...observers, observer];
  tap.observer = everyone;
  return () => {
    observers = observers.filter((other) => other !== observer);
    if (observers.length === 0) tap.observer = null;
  };
}
