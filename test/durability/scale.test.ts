import { now } from "beamish";
import { defineEntity, defineJob, Entities, postgresStore, sqliteStore } from "beamish/entities";
import { describe, expect, test } from "vitest";
import { meter, newFile } from "../../packages/entities/test/support.ts";
import { freshRuntime } from "../support/index.ts";
import { sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();
const logs = freshRuntime();

function heapInMiB() {
  globalThis.gc();
  return Math.round(process.memoryUsage().heapUsed / 2 ** 20);
}

async function forEachKey(from: number, to: number, work) {
  let next = from;
  const worker = async () => {
    while (next < to) await work(`key ${next++}`);
  };
  await Promise.all(Array.from({ length: 1000 }, worker));
}

describe.each([
  ["SQLite", async () => sqliteStore(newFile())],
  ["PostgreSQL", async () => postgresStore(await postgres().newDatabase())],
])("on %s", (_name, create) => {
  const patient = { timeout: 60_000 };

  test("a million keys go through 10,000 places with a flat heap", async () => {
    const Counter = defineEntity({ name: "Counter", init: () => 0, calls: { add: (ctx) => ++ctx.state } });
    await Entities.start({ store: await create(), entities: [Counter] });
    const heaps = [];
    for (let done = 0; done < 1_000_000; done += 100_000) {
      await forEachKey(done, done + 100_000, (key) => Counter.at(key).call("add", undefined, patient));
      heaps.push(heapInMiB());
    }
    console.log(`The heap after each 100,000 keys: ${heaps.join(", ")} MiB`);
    expect(Math.max(...heaps) - heaps[0]).toBeLessThan(8);
    expect(meter("Counter")).toMatchObject({ loaded: 10_000, totals: { loads: 1_000_000 } });
    expect([await Counter.at("key 0").call("add"), logs]).toEqual([2, []]);
  });

  test("a million waiting jobs take no memory, and other keys and other jobs go on", async () => {
    let ran = 0;
    const slow = defineJob({ concurrency: 10, run: (job) => job.self.sleep(20).then(() => ran++) });
    const Batch = defineEntity({
      name: "Batch",
      init: () => 0,
      jobs: { slow, quick: defineJob({ run: () => 1 }) },
      reads: { count: (ctx) => ctx.state },
      calls: {
        fill: (ctx) => void Array.from({ length: 1000 }, () => ctx.startJob("slow")),
        start: (ctx) => ctx.startJob("quick"),
        add: (ctx) => ++ctx.state,
      },
      done: { quick: (ctx, result) => (ctx.state += result) },
    });
    await Entities.start({ store: await create(), entities: [Batch] });
    async function medianTurn() {
      const times = [];
      for (let n = 0; n < 1000; n++) {
        const began = performance.now();
        await Batch.at("other").call("add");
        times.push(performance.now() - began);
      }
      return times.sort((one, other) => one - other)[500].toFixed(2);
    }
    const [before, heaps] = [await medianTurn(), []];
    for (let key = 0; key < 1000; key++) {
      await Batch.at(`key ${key}`).call("fill", undefined, patient);
      if (key % 100 === 99) heaps.push(heapInMiB());
    }
    console.log(`The heap after each 100,000 jobs: ${heaps.join(", ")} MiB`);
    console.log(`Another key's median turn took ${before} ms before them, and ${await medianTurn()} ms beside them`);
    expect(Math.max(...heaps) - heaps[0]).toBeLessThan(8);
    await Batch.at("quick").call("start");
    await expect.poll(() => Batch.at("quick").call("count"), { timeout: 5000 }).toBe(1);
    expect([ran > 0, ran < 500_000, logs]).toEqual([true, true, []]);
  });

  test("100,000 pending timers take no memory, and each fires once", async () => {
    const rung = new Uint8Array(100_000);
    let mostLoaded = 0;
    const Alarm = defineEntity({
      name: "Alarm",
      init: () => 0,
      calls: { set: (ctx, time: number) => ctx.setTimer("alarm", time - now(), "ring") },
      casts: {
        ring(ctx) {
          const index = Number(ctx.key.slice(4));
          rung[index] = ++ctx.state;
          if (index % 100 === 0) mostLoaded = Math.max(mostLoaded, meter("Alarm").loaded);
        },
      },
    });
    await Entities.start({ store: await create(), entities: [Alarm], maxLoaded: 2000 });
    const setAll = (from, to, time) => forEachKey(from, to, (key) => Alarm.at(key).call("set", time, patient));
    await setAll(0, 10_000, now() + 86_400_000);
    const before = heapInMiB();
    await setAll(10_000, 100_000, now() + 86_400_000);
    const after = heapInMiB();
    console.log(`The heap with 10,000 and 100,000 timers pending: ${before} and ${after} MiB`);
    expect(after - before).toBeLessThan(4);

    // Each is replaced by one that is due with all the others.
    await setAll(0, 100_000, now() + 15_000);
    await expect.poll(() => rung.every((times) => times === 1), { timeout: 200_000, interval: 200 }).toBe(true);
    expect(mostLoaded).toBeLessThanOrEqual(2000);
    expect(meter("Alarm").totals.turns).toBe(300_000);
  });
});
