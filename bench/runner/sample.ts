import { spawnSync } from "node:child_process";
import type { Program } from "./sides.ts";
import type { Measurement, Sizes } from "./workload.ts";

const TIME_LIMIT_MS = 300_000;

export interface Sampled {
  program: Program;
  measurements: Measurement[];
  error?: string;
}

/** Runs the programs in turns, a different one first in each round, so that a noisy spell falls on them all. */
export function sample(programs: Program[], sizes: Sizes, runs: number, announce: (step: string) => void): Sampled[] {
  const sampled = programs.map((program): Sampled => ({ program, measurements: [] }));
  for (let round = 0; round < runs; round++) {
    const first = round % sampled.length;
    for (const entry of [...sampled.slice(first), ...sampled.slice(0, first)]) {
      if (entry.error) continue;
      announce(`run ${round + 1} of ${runs}, ${entry.program.side}`);
      try {
        entry.measurements.push(measure(entry.program, sizes));
      } catch (error) {
        entry.error = (error as Error).message;
      }
    }
  }
  return sampled;
}

function measure({ command: [binary, ...args] }: Program, { size, count }: Sizes): Measurement {
  const { error, status, signal, stdout, stderr } = spawnSync(binary, [...args, String(size), String(count)], {
    encoding: "utf8",
    timeout: TIME_LIMIT_MS,
    killSignal: "SIGKILL",
    // Inherited options could raise the heap limit or add a loader.
    env: { ...process.env, NODE_OPTIONS: "", ERL_CRASH_DUMP_SECONDS: "0" },
  });
  if (error) throw error;
  if (status !== 0) throw new Error(`ended with ${signal ?? `status ${status}`}\n${(stderr || stdout).trim()}`);
  const measurement: Measurement = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  if (!Number.isFinite(measurement.value)) throw new Error(`measured no number: ${stdout}`);
  return measurement;
}
