/**
 * The signal of an answered call still aborts when its server exits, since work that the handler began may outlast the
 * reply. A server answers calls without end, so it keeps a signal only while that could be noticed.
 */

import { getEventListeners } from "node:events";
import { type ExitHook, exitedError, type Peer } from "../process/peer.ts";

/** Handlers often add a listener and never remove it. Past this many, the oldest signal counts as one with none. */
const MOST_WITH_LISTENERS = 1000;

const byServer = new WeakMap<Peer, AnsweredSignals>();
/** Makes a controller last as long as its signal. */
const controllers = new WeakMap<AbortSignal, AbortController>();

export function abortAtExit(server: Peer, controller: AbortController): void {
  const known = byServer.get(server);
  const signals = known ?? new AnsweredSignals();
  controllers.set(controller.signal, controller);
  signals.add(controller.signal);
  if (known !== undefined) return;
  byServer.set(server, signals);
  server.watch(signals);
}

class AnsweredSignals implements ExitHook {
  private readonly all = new Set<WeakRef<AbortSignal>>();
  private readonly collected = new FinalizationRegistry<WeakRef<AbortSignal>>((ref) => this.all.delete(ref));
  /** Kept for their listeners' sake, although nothing else may refer to them. Oldest first. */
  private withListeners: AbortSignal[] = [];

  add(signal: AbortSignal): void {
    const ref = new WeakRef(signal);
    this.all.add(ref);
    this.collected.register(signal, ref);
    if (hasListeners(signal) && this.withListeners.push(signal) === 2 * MOST_WITH_LISTENERS)
      this.withListeners = this.withListeners.filter(hasListeners).slice(-MOST_WITH_LISTENERS);
  }

  onExit(server: Peer, reason: unknown): void {
    const error = exitedError(`Process ${server.describe()}`, reason);
    byServer.delete(server);
    for (const ref of this.all) controllers.get(ref.deref() as AbortSignal)?.abort(error);
  }
}

/** `AbortSignal.any` adds no listener and holds its sources weakly. This key is the only mark that Node leaves on them. */
const isDependants = (key: symbol): boolean => key.description === "kDependantSignals";

function hasListeners(signal: AbortSignal): boolean {
  try {
    return getEventListeners(signal, "abort").length > 0 || Object.getOwnPropertySymbols(signal).some(isDependants);
  } catch {
    return true; // Node refuses a test environment's own class of signal.
  }
}
