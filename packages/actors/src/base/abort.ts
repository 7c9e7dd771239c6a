import { setMaxListeners } from "node:events";

const listenersOf = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Runs `listener` when a signal aborts, and returns the way to stop listening. However many waits share a signal, it
 * gets one listener of ours: Node warns of a leak from the eleventh.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const listeners = listenersOf.get(signal) ?? new Set();
  if (listeners.size === 0) signal.addEventListener("abort", tellListeners);
  listenersOf.set(signal, listeners.add(listener));
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) signal.removeEventListener("abort", tellListeners);
  };
}

function tellListeners(this: AbortSignal): void {
  for (const listener of listenersOf.get(this) ?? []) listener();
}

/** For a signal that users pass to any number of waits at once. */
export function newAbortController(): AbortController {
  const controller = new AbortController();
  // A test environment's own class of signal has no limit to lift, and Node would refuse it.
  try {
    setMaxListeners(0, controller.signal);
  } catch {}
  return controller;
}

/** Whether an error is what aborted work throws: the signal's reason, or a library's wrapper round it. */
export function isCausedByAbort(error: unknown, signal: AbortSignal): boolean {
  if (!signal.aborted) return false;
  try {
    let cause = error as { name?: unknown; code?: unknown; cause?: unknown } | null | undefined;
    for (let depth = 0; cause != null && depth < 8; depth++, cause = cause.cause as typeof cause) {
      if (cause === signal.reason || cause.name === "AbortError" || cause.code === "ERR_CANCELED") return true;
    }
  } catch {}
  return false;
}
