// Takes one measurement of one side, as beam/measure.erl does on BEAM. To profile a side, run it by hand:
//   node --expose-gc --cpu-prof bench/measure.js ./workloads/ring.js Beamish 1000 2000000 1
// The numbers are the size, the count and the least seconds to measure.
import { timedSoFar } from "./meters.js";

const [module, side, ...numbers] = process.argv.slice(2);
const [size, count, seconds = 0] = numbers.map(Number);

// A peer's file exports its one side, or a table of its variants; a workload's file has a table of sides.
const exported = (await import(module)).default;
const run = exported.sides?.[side] ?? exported;

const warmUp = () => run({ size, count: Math.ceil(count / 4) });
if (!exported.once) {
  await warmUp();
  // A full collection drops much of the optimised code, so a second warm-up follows it.
  globalThis.gc();
  await warmUp();
}

const results = [];
let leftMs = seconds * 1000;
do {
  const [began, timedBefore] = [performance.now(), timedSoFar()];
  const result = await run({ size, count });
  results.push(typeof result === "number" ? { value: result } : result);
  // Only what a run timed counts, and not its setting up. One that uses no stopwatch counts whole.
  leftMs -= timedSoFar() - timedBefore || performance.now() - began;
} while (leftMs > 0);

const mean = (read) => results.reduce((sum, result) => sum + read(result), 0) / results.length;
const details = Object.keys(results[0].details ?? {}).map((key) => [key, mean((result) => result.details[key])]);
const measurement = { value: mean(({ value }) => value), details: Object.fromEntries(details) };
process.stdout.write(`${JSON.stringify(measurement)}\n`, () => process.exit(0));
