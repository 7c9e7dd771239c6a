// The two ways to get a measurement from another OS process. Either way it comes as a line of JSON.
import { spawn, spawnSync } from "node:child_process";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import type { Measurement } from "./workload.ts";

export type Command = [string, ...string[]];

/** A process that stays, and waits on its stdin between measurements. */
export interface Resident {
  ask(request: string): Promise<Measurement>;
  stop(): void;
}

const TIME_LIMIT_MS = 300_000;
// Inherited options could raise the heap limit or add a loader.
const env = { ...process.env, NODE_OPTIONS: "", ERL_CRASH_DUMP_SECONDS: "0" };

/**
 * BEAM's schedulers spin briefly before they sleep, and V8's collector may still be sweeping. Waiting that out keeps it
 * from the next measurement, where `+sbwt none` would also slow BEAM's own.
 */
const SETTLE_MS = 20;

function parse(line: string): Measurement {
  const measurement: Measurement | undefined = line.startsWith("{") ? JSON.parse(line) : undefined;
  if (!measurement || !Number.isFinite(measurement.value)) throw new Error(`measured no number: ${line}`);
  return measurement;
}

export function measureOnce([binary, ...args]: Command): Measurement {
  const { error, status, signal, stdout, stderr } = spawnSync(binary, args, {
    encoding: "utf8",
    timeout: TIME_LIMIT_MS,
    killSignal: "SIGKILL",
    env,
  });
  if (error) throw error;
  if (status !== 0) throw new Error(`ended with ${signal ?? `status ${status}`}\n${(stderr || stdout).trim()}`);
  return parse(stdout.trim().split("\n").at(-1) ?? "");
}

export function startResident([binary, ...args]: Command): Resident {
  const child = spawn(binary, args, { env });
  const stop = (): void => void child.kill("SIGKILL");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let complaints = "";
  child.stderr.on("data", (chunk) => (complaints += chunk));
  child.on("error", (error) => (complaints += error.message));
  // A write to a process that has ended fails, and `ask` reports why it ended.
  child.stdin.on("error", () => {});
  const ended = new Promise<string>((resolve) => {
    child.on("close", (status, signal) => resolve(signal ?? `status ${status}`));
  });

  async function ask(request: string): Promise<Measurement> {
    const limit = setTimeout(stop, TIME_LIMIT_MS);
    try {
      child.stdin.write(`${request}\n`);
      const { done, value } = await lines.next();
      if (done) throw new Error(`ended with ${await ended}\n${complaints.trim()}`);
      await delay(SETTLE_MS);
      return parse(value);
    } catch (error) {
      // After a stray line, such as a crash report, its answers would no longer match the requests.
      stop();
      throw error;
    } finally {
      clearTimeout(limit);
    }
  }
  return { ask, stop };
}
