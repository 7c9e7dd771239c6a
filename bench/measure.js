// Takes one measurement of one side, as beam/measure.erl does on BEAM. To profile a side, run it by hand:
//   node --expose-gc --cpu-prof bench/measure.js ./workloads/ring.js Beamish 1000 2000000
const [module, side, ...numbers] = process.argv.slice(2);
const [size, count] = numbers.map(Number);

// A peer's file exports its one side; a workload's file has a table of them.
const exported = (await import(module)).default;
const run = exported.sides?.[side] ?? exported;

const warmUp = () => run({ size, count: Math.ceil(count / 4) });
await warmUp();
// A full collection drops much of the optimised code, so a second warm-up follows it.
globalThis.gc();
await warmUp();
const result = await run({ size, count });

const measurement = typeof result === "number" ? { value: result } : result;
process.stdout.write(`${JSON.stringify(measurement)}\n`, () => process.exit(0));
