/** What jobs and reads must do on every store. */

import { describe, expect, test } from "vitest";
import { defineWorker } from "./job-support.ts";
import { meter, until } from "./support.ts";

const KEY = "a \\ 'key' \0";
const poll = (look) => expect.poll(look, { timeout: 20_000, interval: 10 });

export function jobSuite(begin, logs) {
  describe("jobs", () => {
    test("one goes on from its progress after a retry and a restart, and has one outcome", async () => {
      const runs = [];
      const Worker = defineWorker({
        retry: { min: 1 },
        async run(job, payload) {
          runs.push([job.attempt, job.progress]);
          await job.save(new Set([runs.length]));
          if (runs.length === 1) throw new Error("flaky");
          if (runs.length === 2) await job.self.sleep(3_600_000);
          return { payload, key: job.key };
        },
      });
      const { restart } = await begin([Worker], { drain: 50 });
      const payload = { at: new Date(5), text: "é\0" };
      const id = await Worker.at(KEY).call("start", payload);
      await poll(async () => (await Worker.jobs()).jobs).toMatchObject([
        {
          id,
          key: KEY,
          name: "work",
          status: "running",
          attempts: 2,
          payload,
          progress: new Set([2]),
          error: "Error: flaky",
        },
      ]);
      await restart();
      await poll(() => Worker.at(KEY).call("outcomes")).toEqual([{ id, payload, result: { payload, key: KEY } }]);
      expect(runs).toEqual([
        [1, undefined],
        [2, new Set([1])],
        [2, new Set([2])],
      ]);
      expect((await Worker.jobs()).jobs).toEqual([]);
    });

    test("a backlog runs in order within its concurrency, but for what is cancelled, deleted or erased", async () => {
      const begun = [];
      const { promise: gate, resolve: open } = withResolvers();
      const Worker = defineWorker({ concurrency: 1, run: (_job, n) => begun.push(n) && gate });
      await begin([Worker]);
      const keys = ["a", "b", "cancelled", "deleted", "erased"];
      const ids = [];
      for (let n = 0; n < 20; n++) ids.push(await Worker.at(keys[n % 5]).call("start", n));
      await poll(() => meter("Worker").jobs).toMatchObject([{ name: "work", running: 1, waiting: 19 }]);
      for (const n of [2, 7, 12, 17]) await Worker.at("cancelled").call("cancel", ids[n]);
      await Worker.at("cancelled").call("cancel", ids[1]);
      await Worker.at("deleted").call("run", (ctx) => ctx.delete());
      await Worker.erase("erased");
      open();
      await poll(async () => (await Worker.jobs()).jobs).toEqual([]);
      expect(begun).toEqual([0, 1, 5, 6, 10, 11, 15, 16]);
      await poll(() => meter("Worker").jobs).toMatchObject([{ running: 0, waiting: 0, totals: { done: 8 } }]);
    });

    test("the listing pages, and filters by key and status", async () => {
      const Worker = defineWorker({
        retry: { min: 3_600_000, max: 3_600_000 },
        run: (job, n) => (n % 2 === 0 ? job.fail("refused") : Promise.reject(new Error("flaky"))),
      });
      await begin([Worker]);
      for (let n = 0; n < 9; n++) await Worker.at(["a b", "b", KEY][n % 3]).call("start", n);
      await poll(() => meter("Worker").jobs).toMatchObject([{ running: 0, retrying: 4, failed: 5 }]);
      async function payloadsOf(filter) {
        const payloads = [];
        let after: string | undefined;
        do {
          const page = await Worker.jobs({ ...filter, after, limit: 2 });
          payloads.push(...page.jobs.map(({ payload }) => payload));
          after = page.next;
        } while (after !== undefined);
        return payloads;
      }
      expect(await payloadsOf({})).toEqual([2, 5, 8, 0, 3, 6, 1, 4, 7]);
      expect(await payloadsOf({ status: "failed" })).toEqual([2, 8, 0, 6, 4]);
      expect(await payloadsOf({ status: "retrying", key: "b" })).toEqual([1, 7]);
    });

    test("those that older code finds wait, with a warning, until newer code is back", async () => {
      let isReady = false;
      const Worker = defineWorker({ run: (job) => isReady || job.self.sleep(3_600_000) });
      const Old = defineWorker({ run() {} }, { jobs: {}, done: {}, failed: {} });
      const { restart } = await begin([Worker], { drain: 0 });
      const id = await Worker.at("a").call("start");
      await restart([Old]);
      await until(() => logs.some(({ msg }) => msg.includes("no running code has")));
      isReady = true;
      await restart([Worker]);
      await poll(() => Worker.at("a").call("outcomes")).toMatchObject([{ id, result: true }]);
    });
  });

  test("a read sees every call that has been answered, and no turn that is under way", async () => {
    const Worker = defineWorker({ run() {} });
    const { restart } = await begin([Worker]);
    const worker = Worker.at(KEY);
    expect([await worker.call("outcomes"), (await Worker.keys()).keys]).toEqual([[], []]);
    await worker.call("run", (ctx) => ctx.state.outcomes.push(1));
    await restart();
    const { promise: gate, resolve: open } = withResolvers();
    const slow = worker.call("run", (ctx) => ctx.state.outcomes.push(2) && gate);
    expect(await worker.call("outcomes")).toEqual([1]);
    open();
    await slow;
    expect(await worker.call("outcomes")).toEqual([1, 2]);
  });
}

function withResolvers() {
  let resolve: (value?: unknown) => void;
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
