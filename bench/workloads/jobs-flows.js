// `count` flows of three jobs, one after another, on PostgreSQL, with `size` flows under way.
import { defineEntity, defineJob, Entities, postgresStore } from "beamish/entities";
import { postgresUnavailable, queryPostgres } from "../../test/support/postgres-server.js";
import { newDatabase } from "../durable/database.js";
import { STEPS, step, timeFlows, totalOf } from "../durable/flows.js";
import { check, deferred } from "../meters.js";
import { SETTINGS as DBOS_SETTINGS } from "../peers/dbos/settings.js";
import { SETTINGS as PG_BOSS_SETTINGS } from "../peers/pg-boss/settings.js";

const endings = new Map();
let runs = 0;

const Flow = defineEntity({
  name: "Flow",
  init: () => ({ steps: 0, value: 0 }),
  jobs: {
    step: defineJob({
      run(_job, value) {
        runs++;
        return step(value);
      },
    }),
  },
  calls: {
    begin: (ctx, value) => void ctx.startJob("step", value),
    result: (ctx) => ctx.state.value,
  },
  done: {
    step(ctx, value) {
      ctx.state.value = value;
      if (++ctx.state.steps < STEPS) ctx.startJob("step", value);
      else endings.get(ctx.key).resolve();
    },
  },
});

async function runFlow(n) {
  const [flow, ending] = [Flow.at(`flow-${n}`), deferred()];
  endings.set(flow.key, ending);
  await flow.call("begin", n);
  await ending.promise;
  endings.delete(flow.key);
  // The last outcome's turn has run, and a call is answered only once all that it saw is on disk.
  return flow.call("result");
}

const STORED = `SELECT sum((state ->> 'value')::bigint) AS total,
  (SELECT count(*) FROM beamish_jobs) + (SELECT count(*) FROM beamish_casts) AS pending FROM beamish_entities`;

async function timeEntities(sizes) {
  const url = await newDatabase();
  const entities = await Entities.start({ store: postgresStore(url), entities: [Flow] });
  runs = 0;
  const measurement = await timeFlows(sizes, runFlow);
  const [{ total, pending }] = await queryPostgres(url, STORED);
  check(Number(total), totalOf(sizes.count));
  check(Number(pending), 0);
  check(runs, STEPS * sizes.count);
  await entities.stop();
  return measurement;
}

export default {
  title: ({ size }) => `a flow of three jobs on PostgreSQL, with ${size} under way`,
  unit: "ns",
  size: 100,
  count: 3000,
  grows: "count",
  sides: { Beamish: timeEntities },
  variants: { DBOS: Object.keys(DBOS_SETTINGS), "pg-boss": Object.keys(PG_BOSS_SETTINGS) },
  targets: [
    { peer: "DBOS", times: 10 },
    { peer: "pg-boss", times: 4 },
  ],
  unavailable: postgresUnavailable,
};
