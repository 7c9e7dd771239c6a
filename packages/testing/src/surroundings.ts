/** What a simulation shares with the rest of its thread: the settings, the logger and the listeners. */

import { configure, events } from "@beamish/actors";
import type { Runtime } from "@beamish/actors/internal";
import { saveConfiguration } from "@beamish/actors/seams";
import { logger } from "@beamish/actors/util";
import { type Logger, pino } from "pino";
import { strandIn } from "./strand.ts";
import type { LogEntry } from "./types.ts";

/** Sends the simulation's log, and no one else's, to `write`, and turns `debug` on. Returns the way to put the configuration back. */
export function captureLog(runtime: Runtime, write: (entry: LogEntry) => void): () => void {
  const restore = saveConfiguration();
  const real = logger();
  let captured: Logger | undefined;
  const choose = (): Logger => {
    if (strandIn(runtime) === undefined) return real;
    captured ??= pino(
      { level: "trace", base: null, timestamp: () => `,"time":${runtime.clock.now()}` },
      { write: (line) => write(JSON.parse(line)) },
    );
    return captured;
  };
  const routed = new Proxy(real, {
    get(_real, key) {
      const chosen = choose();
      const value = Reflect.get(chosen, key);
      return typeof value === "function" ? value.bind(chosen) : value;
    },
  });
  configure({ logger: routed, debug: true });
  return restore;
}

/** Returns the way to remove the listeners that are added to `events` from now on. */
export function markListeners(): () => void {
  const before = new Map(events.eventNames().map((name) => [name, events.listeners(name)]));
  return () => {
    for (const name of events.eventNames()) {
      for (const listener of events.listeners(name)) {
        if (!before.get(name)?.includes(listener)) events.off(name, listener);
      }
    }
  };
}
