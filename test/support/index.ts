import { configure, metrics, shutdown } from "beamish";
import { pino } from "pino";
import { afterEach, beforeEach } from "vitest";

export interface LogEntry {
  level: number;
  msg: string;
  err?: { message: string; stack: string; code?: string };
  [field: string]: unknown;
}

/** Gives each test of a file an empty runtime, and returns the list that collects what the test logs. */
export function freshRuntime(): LogEntry[] {
  const logs: LogEntry[] = [];
  beforeEach(() => {
    logs.length = 0;
    configure({ logger: pino({}, { write: (line) => logs.push(JSON.parse(line)) }) });
  });
  afterEach(() => shutdown({ timeout: 0 }));
  return logs;
}

/** Lets every process run until it waits. */
export async function settle(): Promise<void> {
  do {
    await new Promise((resolve) => setImmediate(resolve));
    await new Promise((resolve) => setImmediate(resolve));
  } while (metrics().runQueue > 0);
}

/** Whether the garbage collector can take what `ref` points to. */
export async function isCollected(ref: WeakRef<object>): Promise<boolean> {
  for (let tries = 0; tries < 5; tries++) {
    await settle();
    globalThis.gc?.();
    if (ref.deref() === undefined) return true;
  }
  return false;
}
