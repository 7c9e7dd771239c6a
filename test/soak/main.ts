/**
 * Plays a fixed number of rounds, and exits with 1 if a message or a call goes astray or the heap doesn't come back.
 * The seed fixes the stream of choices. It runs in real time, so the order in which processes draw from it varies.
 */

import { setTimeout as delay } from "node:timers/promises";
import { parseArgs } from "node:util";
import { configure, metrics, processes, registered } from "beamish";
import { pino } from "pino";
import { playRound } from "./play.ts";
import { Round } from "./round.ts";

/** For compiled code and V8's own tables. A leak of 8 bytes a spawn exceeds it many times over in a full run. */
const HEAP_SLACK = 2_000_000;
const WARM_UP_ROUNDS = 2;

const { values } = parseArgs({
  options: { rounds: { type: "string", default: "30" }, seed: { type: "string", default: "1" } },
});
const [rounds, seed] = [Number(values.rounds), Number(values.seed)];
if (!Number.isInteger(rounds) || rounds < 1 || !Number.isInteger(seed) || globalThis.gc === undefined) {
  console.error("Usage: npm run soak -- [--rounds 30] [--seed 1]");
  process.exit(2);
}

let state = seed >>> 0;
function random(): number {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return state / 2 ** 32;
}

async function liveHeap(): Promise<number> {
  await delay(50);
  globalThis.gc?.();
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

function fail(faults: string[]): never {
  console.error([`The soak failed with seed ${seed}:`, ...faults.slice(0, 20)].join("\n  "));
  process.exit(1);
}

const totals: Record<string, number> = {};

async function play(count: number): Promise<void> {
  for (let n = 0; n < count; n++) {
    const watchdog = setTimeout(() => fail(["a round didn't end in five minutes"]), 300_000);
    const round = new Round(random);
    await playRound(round);
    clearTimeout(watchdog);
    if (processes().length + registered().length > 0) round.faults.push("processes or names are left over");
    if (round.faults.length > 0) fail(round.faults);
    const calls = Object.entries(round.ledger.outcomes).map(
      ([outcome, calls]) => [`calls: ${outcome}`, calls] as const,
    );
    for (const [key, value] of [...Object.entries({ ...round.ledger.totals, ...round.totals }), ...calls]) {
      totals[key] = (totals[key] ?? 0) + value;
    }
  }
}

configure({ logger: pino({ enabled: false }) });
await play(WARM_UP_ROUNDS);
const baseline = await liveHeap();
await play(rounds);
const growth = (await liveHeap()) - baseline;

const { spawns, restarts } = metrics().totals;
for (const [key, value] of Object.entries({ spawns, restarts, ...totals, "heap growth, bytes": growth })) {
  console.log(key.padEnd(24) + value.toLocaleString("en-US").padStart(14));
}
if (growth > HEAP_SLACK) fail([`the heap grew by ${growth} bytes`]);
console.log(`Every message was accounted for, and every call settled once (seed ${seed}).`);
