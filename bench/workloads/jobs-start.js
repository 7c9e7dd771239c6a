// `count` jobs, each started on a system that has been idle for `size` milliseconds.
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { defineEntity, defineJob, Entities, postgresStore, sqliteStore } from "beamish/entities";
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { inNewFolder } from "../durable/counter.js";
import { newDatabase } from "../durable/database.js";
import { check, deferred } from "../meters.js";

let ending;

// The clock starts in the turn, since only the store knows the instant of its commit. So the wait includes the commit.
const Starter = defineEntity({
  name: "Starter",
  init: () => ({}),
  jobs: { note: defineJob({ run: (_job, askedAt) => performance.now() - askedAt }) },
  calls: { start: (ctx) => ctx.startJob("note", performance.now()) },
  done: { note: (_ctx, ms, { id }) => ending.resolve({ id, ms }) },
});

async function timeStarts(store, { size, count }) {
  const entities = await Entities.start({ store, entities: [Starter] });
  const waits = [];
  for (let n = 0; n < count; n++) {
    await delay(size);
    ending = deferred();
    const started = await Starter.at(`key-${n}`).call("start");
    const { id, ms } = await ending.promise;
    check(id, started);
    waits.push(ms);
  }
  await entities.stop();
  waits.sort((a, b) => a - b);
  const percentile = (share) => waits[Math.ceil(count * share) - 1];
  return { value: percentile(0.99), details: { median: percentile(0.5), longest: percentile(1) } };
}

export default {
  title: () => "the p99 wait from startJob to the job's first line on an idle system, with the commit",
  unit: "ms",
  size: 50,
  count: 200,
  grows: "count",
  sides: {
    PostgreSQL: async (sizes) => timeStarts(postgresStore(await newDatabase()), sizes),
    SQLite: (sizes) => inNewFolder((folder) => timeStarts(sqliteStore(join(folder, "bench.db")), sizes)),
  },
  noRatios: true,
  untimed: true,
  targets: ["PostgreSQL", "SQLite"].map((side) => ({ side, atMost: 10 })),
  unavailable: postgresUnavailable,
};
