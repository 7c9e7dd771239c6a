/** Waiting for the async code that dead processes have left behind, so that it can't overlap with what replaces them. */

import { log } from "../report/log.ts";
import type { LocalProcess } from "./local-process.ts";
import type { ExitHook } from "./peer.ts";

/** Code that is stuck on someone else's promise must not keep a service down. */
export const UNWINDING_MS = 1000;

/** Runs `listener` once a process has exited and its async code has ended. Returns the way to stop listening. */
export function onceUnwound(process: LocalProcess, listener: () => void): () => void {
  let stopListening: (() => void) | undefined;
  const hook: ExitHook = {
    onExit() {
      if (process.unfinishedWork === undefined) listener();
      else stopListening = process.unwinding.onEnd(listener);
    },
  };
  process.watch(hook);
  return () => {
    process.unwatch(hook);
    stopListening?.();
  };
}

/** Runs `proceed` once these processes have unwound, or after a second with a warning, unless `waiter` exits first. */
export function afterUnwinding(waiter: LocalProcess, processes: readonly LocalProcess[], proceed: () => void): void {
  const left = new Set(processes.filter((process) => !isUnwound(process)));
  if (left.size === 0) {
    proceed();
    return;
  }
  const stopListening = (): void => {
    for (const stop of stops) stop();
  };
  const hook: ExitHook = { onExit: stopListening };
  const finish = (): void => {
    timer.cancel();
    waiter.unwatch(hook);
    stopListening();
    proceed();
  };
  const timer = waiter.after(UNWINDING_MS, () => {
    for (const process of left) warnOfOverlap(waiter, process);
    finish();
  });
  const stops = [...left].map((process) =>
    onceUnwound(process, () => {
      if (left.delete(process) && left.size === 0) finish();
    }),
  );
  waiter.watch(hook);
}

export function isUnwound(process: LocalProcess): boolean {
  return process.exited && process.unfinishedWork === undefined;
}

function warnOfOverlap(waiter: LocalProcess, dead: LocalProcess): void {
  const what = `${dead.unfinishedWork ?? "the code"} of ${dead.describe()} is still running ${UNWINDING_MS} ms after its exit`;
  const advice = "Pass its signal to what it awaits, so that it can't act on stale state";
  const fields = { ...waiter.logFields(), predecessor: dead.toString() };
  log("warn", fields, `Process ${waiter.describe()} goes on, although ${what}. ${advice}`);
}
