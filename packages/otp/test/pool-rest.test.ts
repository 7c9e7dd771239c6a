/** A pool doesn't lend a worker that owes a deferred reply. */

import { Pool, reply } from "beamish/otp";
import { describe, expect } from "vitest";
import { abortedIn, failure, KINDS, outcome, simulated, timerCount, warnings } from "./subjects.ts";

/** A handler that defers its reply for `ms`, and notes when its work began. */
const query = (sim, ms, began) => (ctx) => {
  const from = ctx.defer();
  began.push(sim.now());
  void sim.sleep(ms).then(() => reply(from, "rows"));
  return from;
};

describe.each(Object.entries(KINDS))("a pool of one %s", (_kind, define) => {
  const start = (options = {}) => Pool.start({ size: 1, worker: define().child(undefined, options) });
  const GIVING_UP = {
    "the run times out": (_sim, pool, work) => pool.run((worker) => worker.call("run", work), { timeout: 10 }),
    "the run is cancelled": (sim, pool, work) =>
      pool.run(async (worker) => await worker.call("run", work), { signal: abortedIn(sim, 10) }),
    "the call times out": (_sim, pool, work) =>
      pool.run(function* (worker) {
        return yield* worker.call("run", work, { timeout: 10 });
      }),
    "the job catches that": (_sim, pool, work) =>
      pool.run((worker) => outcome(worker.call("run", work, { timeout: 10 }))),
    "the job doesn't wait": (_sim, pool, work) => pool.run((worker) => void outcome(worker.call("run", work))),
  };
  for (const [how, giveUp] of Object.entries(GIVING_UP)) {
    simulated(`runs one query at a time when ${how}`, async (sim) => {
      const pool = await start();
      const began = [];
      for (let count = 0; count < 3; count++) {
        await outcome(giveUp(sim, pool, query(sim, 100, began)));
        await pool.run(() => {});
      }
      const { pid } = await pool.run((worker) => ({ pid: worker.pid }));
      expect([began, warnings(sim), timerCount(pid)]).toEqual([[0, 100, 200], [], 0]);
    });
  }

  simulated("waits for a reply that is deferred only after the run has timed out", async (sim) => {
    const pool = await start();
    const late = (ctx) => sim.sleep(20).then(() => query(sim, 100, [])(ctx));
    await outcome(pool.run((worker) => worker.call("run", late), { timeout: 10 }));
    expect(await pool.run(() => sim.now())).toBe(120);
  });

  simulated("replaces a worker that still owes a failed job its reply after its shutdown time", async (sim) => {
    const pool = await start({ shutdown: 50 });
    const { pid } = await pool.run((worker) => ({ pid: worker.pid }));
    const hung = pool.run((worker) => worker.call("run", (ctx) => ctx.defer()), { timeout: 10 });
    expect(await outcome(hung)).toEqual(failure("timeout"));
    expect(await pool.run((worker) => [worker.pid === pid, sim.now()])).toEqual([false, 60]);
    expect(warnings(sim)).toEqual([expect.stringContaining("owing a deferred reply")]);
  });

  simulated("lends a worker at once if it took the signal of the call that was given up", async (sim) => {
    const pool = await start();
    const { pid } = await pool.run((worker) => ({ pid: worker.pid }));
    await outcome(pool.run((worker) => worker.call("run", (ctx) => ctx.signal && ctx.defer()), { timeout: 10 }));
    expect(await pool.run((worker) => [worker.pid === pid, sim.now(), warnings(sim)])).toEqual([true, 10, []]);
  });

  simulated("doesn't take an async schema for a handler that heeds its signal", async (sim) => {
    const schemas = { run: { "~standard": { validate: async (value) => ({ value }) } } };
    const pool = await Pool.start({ size: 1, worker: define({ schemas }).child() });
    await outcome(GIVING_UP["the run times out"](sim, pool, query(sim, 100, [])));
    expect(await pool.run(() => sim.now())).toBe(100);
  });

  for (const shutdown of ["kill", 0]) {
    simulated(`runs one query at a time with a shutdown of ${shutdown}`, async (sim) => {
      const pool = await start({ shutdown });
      const began = [];
      for (const how of ["the job catches that", "the call times out", "the job catches that"]) {
        await outcome(GIVING_UP[how](sim, pool, query(sim, 100, began)));
      }
      expect(began).toEqual([0, 100, 200]);
    });
  }

  simulated("waits only once for a reply that a successful job has left", async (sim) => {
    const pool = await start({ shutdown: 50 });
    await pool.run((worker) => void outcome(worker.call("run", (ctx) => ctx.defer(), { timeout: Infinity })));
    expect([await pool.run(() => sim.now()), await pool.run(() => sim.now()), warnings(sim)]).toEqual([50, 50, []]);
  });
});
