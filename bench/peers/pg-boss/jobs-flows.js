// Each batch of jobs inserts its successors in one statement, and is completed in another.
import { PgBoss } from "pg-boss";
import { queryPostgres } from "../../../test/support/postgres-server.js";
import { newDatabase } from "../../durable/database.js";
import { STEPS, step, timeFlows, totalOf } from "../../durable/flows.js";
import { check, deferred } from "../../meters.js";
import { SETTINGS } from "./settings.js";

const QUEUE = "step";

/** Each starts its workers. It gives `wake`, to be called after each new job, and `stop`. */
const styles = {
  async work(boss, { workers, batchSize }, handle) {
    const shortestPolls = { pollingIntervalSeconds: 0.5, notifyPollingIntervalSeconds: 0.5 };
    const options = { batchSize, localConcurrency: workers, burstWhenBatchFull: true, ...shortestPolls };
    // It completes a batch after the handler, and doesn't say when. So the handler completes the jobs that end a flow.
    await boss.work(QUEUE, options, (jobs) => handle(jobs, jobs.filter(isLast)));
    return { wake() {}, stop() {} };
  },

  fetch(boss, { workers, batchSize }, handle) {
    let [news, isStopped] = [deferred(), false];
    function wake() {
      news.resolve();
      news = deferred();
    }
    async function loop() {
      while (!isStopped) {
        const { promise } = news;
        const jobs = await boss.fetch(QUEUE, { batchSize });
        await (jobs.length > 0 ? handle(jobs, jobs) : promise);
      }
    }
    const loops = Array.from({ length: workers }, loop);
    function stop() {
      isStopped = true;
      wake();
      return Promise.all(loops);
    }
    return { wake, stop };
  },
};

const isLast = ({ data }) => data.step === STEPS;

const STORED = `SELECT count(*) AS jobs, sum((data ->> 'value')::bigint + 1) FILTER (WHERE data ->> 'step' = '${STEPS}') AS total
  FROM pgboss.job WHERE state = 'completed'`;

async function timeWith({ style, workers }, sizes) {
  const url = await newDatabase();
  const notify = style === "work";
  const quiet = { openTelemetry: { enabled: false }, registerInstance: false, supervise: false, schedule: false };
  const boss = new PgBoss({ connectionString: url, useListenNotify: notify, ...quiet });
  await boss.start();
  await boss.createQueue(QUEUE, { notify });
  const endings = new Map();

  async function handle(jobs, toComplete) {
    const results = await Promise.all(
      jobs.map(async ({ data }) => ({ flow: data.flow, step: data.step + 1, value: await step(data.value) })),
    );
    const next = results.filter((result) => result.step <= STEPS).map((data) => ({ data }));
    // In this order, a crash between the two repeats a job, where the other would lose the flow.
    if (next.length > 0) await boss.insert(QUEUE, next).then(running.wake);
    const ids = toComplete.map(({ id }) => id);
    if (ids.length > 0) check((await boss.complete(QUEUE, ids)).affected, ids.length);
    for (const result of results) if (result.step > STEPS) endings.get(result.flow).resolve(result.value);
  }
  const running = await styles[style](boss, { workers, batchSize: sizes.size }, handle);

  const measurement = await timeFlows(sizes, async (flow) => {
    const ending = deferred();
    endings.set(flow, ending);
    await boss.send(QUEUE, { flow, step: 1, value: flow });
    running.wake();
    return ending.promise;
  });
  await running.stop();
  await boss.stop();
  const [{ jobs, total }] = await queryPostgres(url, STORED);
  check(Number(jobs), STEPS * sizes.count);
  check(Number(total), totalOf(sizes.count));
  return measurement;
}

export default {
  sides: Object.fromEntries(Object.entries(SETTINGS).map(([name, one]) => [name, (sizes) => timeWith(one, sizes)])),
};
