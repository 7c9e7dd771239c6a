/**
 * Waiting for the async code that dead processes have left behind, so that it can't overlap with what replaces them.
 * A process has _unwound_ once it has exited and that code has ended.
 */

import { log } from "../report/log.ts";
import type { LocalProcess } from "./local-process.ts";
import type { ExitHook } from "./peer.ts";

/** How long that is waited for by default. Code that is stuck on someone else's promise must not keep a service down. */
export const UNWINDING_MS = 1000;

/** Runs `listener` once a process has unwound. Returns the way to stop listening. */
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

/**
 * Runs `proceed` once these processes have unwound, or after `ms` with a warning, unless `waiter` exits first. With 0 it
 * neither waits nor warns. Returns the way to call it off.
 */
export function afterUnwinding(
  waiter: LocalProcess,
  processes: readonly LocalProcess[],
  proceed: () => void,
  ms: number = UNWINDING_MS,
): () => void {
  const left = new Set(processes.filter((process) => !isUnwound(process)));
  if (left.size === 0 || ms === 0) {
    proceed();
    return () => {};
  }
  const callOff = (): void => {
    timer.cancel();
    waiter.unwatch(hook);
    for (const stop of stops) stop();
  };
  const hook: ExitHook = { onExit: callOff };
  const finish = (): void => {
    for (const process of left) warnOfOverlap(waiter, process, ms);
    callOff();
    proceed();
  };
  const timer = waiter.after(ms, finish);
  const stops = [...left].map((process) =>
    onceUnwound(process, () => left.delete(process) && left.size === 0 && finish()),
  );
  waiter.watch(hook);
  return callOff;
}

export function isUnwound(process: LocalProcess): boolean {
  return process.exited && process.unfinishedWork === undefined;
}

function warnOfOverlap(waiter: LocalProcess, dead: LocalProcess, ms: number): void {
  const what = `${dead.unfinishedWork ?? "the code"} of ${dead.describe()} is still running ${ms} ms after its exit`;
  const advice = "Pass its signal to what it awaits, so that it can't act on stale state";
  const fields = { ...waiter.logFields(), predecessor: dead.toString() };
  log("warn", fields, `Process ${waiter.describe()} goes on, although ${what}. ${advice}`);
}
