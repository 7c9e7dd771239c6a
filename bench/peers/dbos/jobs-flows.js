// A workflow of three steps, called directly, which spares it a queue. It returns once its result is committed.
import { DBOS } from "@dbos-inc/dbos-sdk";
import { queryPostgres } from "../../../test/support/postgres-server.js";
import { newDatabase } from "../../durable/database.js";
import { STEPS, step, timeFlows } from "../../durable/flows.js";
import { check } from "../../meters.js";
import { SETTINGS } from "./settings.js";

const flow = DBOS.registerWorkflow(
  async (first) => {
    let value = first;
    for (let n = 0; n < STEPS; n++) value = await DBOS.runStep(() => step(value), { name: "step" });
    return value;
  },
  { name: "flow" },
);

const STORED = `SELECT count(*) AS flows, (SELECT count(*) FROM dbos.operation_outputs) AS steps
  FROM dbos.workflow_status WHERE status = 'SUCCESS'`;

const timeWith = (settings) => async (sizes) => {
  const url = await newDatabase();
  const quiet = { enableOTLP: false, tracingEnabled: false, runAdminServer: false, logLevel: "error" };
  DBOS.setConfig({ name: "bench", systemDatabaseUrl: url, ...quiet, ...settings });
  await DBOS.launch();
  const measurement = await timeFlows(sizes, flow);
  const [{ flows, steps }] = await queryPostgres(url, STORED);
  check(Number(flows), sizes.count);
  check(Number(steps), STEPS * sizes.count);
  await DBOS.shutdown();
  return measurement;
};

export default {
  sides: Object.fromEntries(Object.entries(SETTINGS).map(([name, settings]) => [name, timeWith(settings)])),
};
