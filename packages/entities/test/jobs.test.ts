import { processes, sendExit } from "beamish";
import { defineEntity, defineJob, Entities, memoryStore } from "beamish/entities";
import { Supervisor, upgrade } from "beamish/otp";
import { explore, simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { record } from "../../actors/test/support.ts";
import { defineWorker, jobStyles } from "./job-support.ts";
import { codeOf, meter, styles } from "./support.ts";

freshRuntime();

const DAY = 86_400_000;

async function serve(Worker, options = {}) {
  const store = memoryStore();
  const start = () => Entities.start({ store, entities: [Worker], ...options });
  return { store, start, entities: await start(), worker: Worker.at("a") };
}

describe.each(Object.keys(jobStyles))("with %s jobs", (style) => {
  const define = (steps, options = {}, more = {}) => defineWorker({ run: jobStyles[style](steps), ...options }, more);
  /** Sleeps for its payload, and notes each run. */
  function defineSleeper(options = {}, more = {}) {
    const runs = [];
    function* sleep(job, ms) {
      runs.push({ job, attempt: job.attempt, signal: job.signal });
      yield job.self.sleep(ms);
      return "slept";
    }
    return { runs, Worker: define(sleep, options, more) };
  }

  test("several run at once, while their entity goes on answering", () =>
    simulate(async (sim) => {
      const changes = record("jobChange");
      const { worker } = await serve(defineSleeper().Worker);
      const ids = [await worker.call("start", 2 * DAY), await worker.call("start", DAY)];
      expect(await worker.call("run", () => "answered")).toBe("answered");
      await sim.sleep(2 * DAY + 10);
      expect(await worker.call("outcomes")).toEqual([
        { id: ids[1], payload: DAY, result: "slept" },
        { id: ids[0], payload: 2 * DAY, result: "slept" },
      ]);
      expect(changes.filter(({ id }) => id === ids[0]).map(({ status }) => status)).toEqual([
        "waiting",
        "running",
        "done",
      ]);
      expect(sim.logs).toEqual([]);
    }));

  test("none runs for a turn that throws, is refused, cancels it, or fails to commit", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper({ concurrency: 1 });
      const { worker, store } = await serve(Worker);
      await codeOf(worker.call("run", (ctx) => ctx.startJob("work", 1) && JSON.parse("bug")));
      await codeOf(worker.call("run", (ctx) => ctx.startJob("work", 1) && ctx.fail(new Error("no"))));
      await worker.call("run", (ctx) => ctx.cancelJob(ctx.startJob("work", 1)));
      await worker.call("run", (ctx) => ctx.startJob("work", 1) && ctx.delete());
      store.failNextCommit();
      expect(await codeOf(worker.call("start", 1))).toBe("unavailable");
      await sim.sleep(DAY);
      expect([runs, (await Worker.jobs()).jobs]).toEqual([[], []]);
      await worker.call("start", 1);
      await sim.sleep(10);
      expect(runs).toHaveLength(1);
    }));

  test("commits whose answers are lost before it begins use no attempt", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper({ retry: { attempts: 1 } });
      const { worker, store } = await serve(Worker);
      for (let n = 0; n < 5; n++) store.failNextCommit("after");
      expect(await codeOf(worker.call("start", 1))).toBe("unavailable");
      await sim.sleep(10_000);
      expect([runs, await worker.call("outcomes")]).toMatchObject([[{ attempt: 1 }], [{ result: "slept" }]]);
    }));

  test("a day of retries has growing, uneven waits, and then one failure", () =>
    simulate(async (sim) => {
      const [times, failures] = [[], record("jobFailed")];
      function* flaky(job) {
        times.push(sim.now());
        yield job.self.sleep(0);
        throw Object.assign(new RangeError(`attempt ${job.attempt}`), { code: "busy" });
      }
      const { worker } = await serve(define(flaky, { retry: { attempts: 30, min: 1000, max: 3_600_000 } }));
      const id = await worker.call("start");
      await sim.sleep(DAY);
      const waits = times.slice(1).map((time, index) => time - times[index]);
      for (const [index, wait] of waits.entries()) {
        const longest = Math.min(1000 * 2 ** index, 3_600_000);
        expect(wait).toSatisfy((ms) => ms >= longest / 2 && ms <= longest + 10);
      }
      expect(new Set(waits.slice(-10)).size).toBe(10);
      expect(await worker.call("outcomes")).toMatchObject([{ id, error: "attempt 30", code: "busy" }]);
      expect(failures).toMatchObject([{ type: "Worker", key: "a", id, name: "work", attempt: 30 }]);
      expect(sim.logs.map(({ level }) => level)).toEqual([...Array(29).fill(40), 50]);
    }));

  test("a timeout aborts the run, and uses an attempt", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper({ timeout: 1000, retry: { attempts: 2 } });
      const { worker } = await serve(Worker);
      await worker.call("start", DAY);
      await sim.sleep(5000);
      expect(runs.map(({ signal }) => signal.aborted)).toEqual([true, true]);
      expect(await codeOf(runs[0].job.save(1))).toBe("cancelled");
      expect(await worker.call("outcomes")).toMatchObject([{ code: "timeout" }]);
    }));

  test("one whose process is killed is tried again", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper();
      const { worker } = await serve(Worker);
      await worker.call("start", 1000);
      await sim.sleep(10);
      expect(processes().map(String)).toContain(String(runs[0].job.self));
      sendExit(runs[0].job.self, "kill");
      await sim.sleep(2000);
      expect([runs.map(({ attempt }) => attempt), await worker.call("outcomes")]).toMatchObject([
        [1, 2],
        [{ result: "slept" }],
      ]);
    }));

  test("restarts use no attempt, however many", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper({ retry: { attempts: 1 } });
      let { entities, start, worker } = await serve(Worker);
      await worker.call("start", 60_000);
      for (let n = 0; n < 10; n++) {
        await sim.sleep(1000);
        await entities.stop();
        entities = await start();
      }
      await sim.sleep(61_000);
      expect(runs.map(({ attempt }) => attempt)).toEqual(Array(11).fill(1));
      expect([await worker.call("outcomes"), sim.logs]).toMatchObject([[{ result: "slept" }], []]);
    }));

  test("a stop lets a short one finish", () =>
    simulate(async () => {
      const { Worker, runs } = defineSleeper();
      const { entities, start, worker } = await serve(Worker);
      await worker.call("start", 1000);
      await entities.stop();
      await start();
      expect([await worker.call("run", (ctx) => ctx.state.outcomes.length), runs.length]).toEqual([1, 1]);
    }));

  test("deaths use attempts, and the last is reported", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper({ retry: { attempts: 3 } });
      let { entities, start, worker } = await serve(Worker);
      await worker.call("start", DAY);
      for (let n = 0; n < 3; n++) {
        await sim.sleep(2000);
        sendExit(entities.pid, "kill");
        await sim.sleep(10);
        entities = await start();
      }
      await sim.sleep(2000);
      expect(runs.map(({ attempt }) => attempt)).toEqual([1, 2, 3]);
      expect(await worker.call("outcomes")).toMatchObject([{ error: expect.stringContaining("has had 3 attempts") }]);
    }));

  test.each([
    ["a cancel", (ctx, id) => ctx.cancelJob(id)],
    ["a delete", (ctx) => ctx.delete()],
  ])("after %s nothing of the run is accepted, even if it had just returned", (_, end) =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper();
      const { worker } = await serve(Worker);
      for (const ms of [DAY, 50]) {
        const id = await worker.call("start", ms);
        await worker.call("run", async (ctx) => {
          await ctx.self.sleep(100);
          end(ctx, id);
        });
        expect([runs.at(-1).signal.aborted, await codeOf(runs.at(-1).job.save(1))]).toEqual([true, "cancelled"]);
      }
      await sim.sleep(2 * DAY);
      expect([await worker.call("outcomes"), (await Worker.jobs()).jobs, (await Worker.keys()).keys]).toEqual([
        [],
        [],
        [],
      ]);
      expect(sim.logs).toEqual([]);
    }),
  );

  test("a cancel in a turn that is undone cancels nothing", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineSleeper();
      const { worker } = await serve(Worker);
      const id = await worker.call("start", 1000);
      await codeOf(worker.call("run", (ctx) => ctx.cancelJob(id) ?? ctx.fail(new Error("no"))));
      await worker.call("cancel", "");
      await sim.sleep(2000);
      expect([runs.length, await worker.call("outcomes")]).toMatchObject([1, [{ id }]]);
    }));

  test.each([
    ["result", () => ({ socket() {} }), "result.socket"],
    ["progress", (job) => job.save(new URL("http://localhost")), "progress"],
    ["size", () => "x".repeat(2 ** 21), "over 1048576 bytes"],
  ])("a %s that can't be stored fails it at once", (_, work, message) =>
    simulate(async (sim) => {
      let runs = 0;
      function* steps(job) {
        runs++;
        const made = work(job);
        return made.then ? yield made : made;
      }
      const { worker } = await serve(define(steps));
      await worker.call("start");
      await sim.sleep(DAY);
      expect([runs, await worker.call("outcomes")]).toMatchObject([
        1,
        [{ code: "unstorable", error: expect.stringContaining(message) }],
      ]);
    }),
  );

  test.each(Object.keys(styles))("a %s `done` that throws is retried and parked, and the job isn't run again", (kind) =>
    simulate(async (sim) => {
      let isBroken = true;
      let turns = 0;
      const done = {
        work: styles[kind]((ctx, result) =>
          ++turns && isBroken ? JSON.parse("bug") : ctx.state.outcomes.push(result),
        ),
      };
      const { Worker, runs } = defineSleeper({}, { done });
      const { worker } = await serve(Worker);
      await worker.call("start", 1);
      await sim.sleep(DAY);
      const { casts } = await Worker.parked();
      expect(casts).toMatchObject([{ request: "done:work", attempts: 8, timer: undefined }]);
      expect([turns, (await Worker.jobs()).jobs]).toEqual([8, []]);
      isBroken = false;
      await Worker.retryParked(casts[0].id);
      await sim.sleep(10);
      expect([runs.length, await worker.call("outcomes")]).toEqual([1, ["slept"]]);
    }),
  );

  test("an upgrade applies to the next run, and leaves the present one alone", () =>
    simulate(async (sim) => {
      const { Worker } = defineSleeper({ concurrency: 1 });
      const { worker } = await serve(Worker);
      for (const _ of [1, 2]) await worker.call("start", 1000);
      await sim.sleep(10);
      await upgrade(Worker, defineWorker({ concurrency: 1, run: () => "new" }));
      await sim.sleep(2000);
      expect(await worker.call("outcomes")).toMatchObject([{ result: "slept" }, { result: "new" }]);
    }));

  test("through kills and failed commits, each committed job has exactly one outcome, unless it is cancelled", () =>
    explore(
      async (sim) => {
        function* steps(job, n) {
          yield job.save(job.attempt);
          yield job.self.sleep(n % 7);
          if (job.attempt === 1 && n % 3 === 0) throw new Error("flaky");
          return n % 5 === 0 ? job.fail("refused") : n;
        }
        const Worker = define(steps, { concurrency: 3, retry: { min: 1, max: 5, attempts: Infinity } });
        const store = memoryStore();
        const child = Entities.child({ store, entities: [Worker], maxLoaded: 2 });
        sim.allowKills(false);
        await Supervisor.start({ children: [child], maxRestarts: 1000 });
        sim.allowKills(true);
        const insist = (key, request, payload, id) =>
          Worker.at(key)
            .call(request, payload, { id })
            .catch(() => insist(key, request, payload, id));
        const [ids, cancelled] = [[], new Map()];
        for (let n = 0; n < 24; n++) {
          if (n % 5 === 2) store.failNextCommit(n % 2 === 0 ? "before" : "after");
          ids.push(await insist(`${n % 4}`, "start", n, `start ${n}`));
          if (n % 6 !== 5) continue;
          const id = ids[n - 4];
          const cancel = (ctx) => ctx.cancelJob(id) ?? ctx.state.outcomes.some((outcome) => outcome.id === id);
          cancelled.set(id, await insist(`${n % 4}`, "run", cancel, `cancel ${n}`));
        }
        await sim.sleep(100);
        sim.allowKills(false);
        await sim.sleep(60_000);
        const outcomes = (await Promise.all(["0", "1", "2", "3"].map((key) => insist(key, "outcomes")))).flat();
        expect(outcomes.map(({ id }) => id).sort()).toEqual(ids.filter((id) => cancelled.get(id) !== false).sort());
        expect(meter("Worker").jobs).toMatchObject([{ running: 0, waiting: 0, retrying: 0 }]);
      },
      {
        runs: Number(process.env.ENTITY_RUNS ?? 25),
        maxKills: 4,
        kill: ({ label }) => /^(Entities|Worker)/.test(label ?? ""),
      },
    ));
});

test.each(Object.keys(styles))("a %s `done` can start the next job, refuse, and delete its entity", (kind) =>
  simulate(async (sim) => {
    const runs = [];
    function step(ctx, n) {
      if (n === 0) return ctx.fail(new Error("no use"));
      ctx.state.outcomes.push(n);
      return n < 3 ? ctx.startJob("work", n + 1) : ctx.delete();
    }
    const Worker = defineWorker(
      { run: (job, n) => job.self.sleep(1).then(() => runs.push(n) && n) },
      { done: { work: styles[kind](step) } },
    );
    const { worker } = await serve(Worker);
    for (const n of [0, 1]) await worker.call("start", n).then(() => sim.sleep(1000));
    expect([runs, (await Worker.jobs()).jobs, (await Worker.keys()).keys]).toEqual([[0, 1, 2, 3], [], []]);
    expect(meter("Worker").jobs).toMatchObject([{ running: 0, totals: { done: 4 } }]);
  }),
);

test("a job that a cast starts after a delete has its outcome", () =>
  simulate(async (sim) => {
    const casts = { renew: (ctx) => ctx.delete() ?? ctx.startJob("work") };
    const { worker } = await serve(defineWorker({ run: (job) => job.self.sleep(10).then(() => 1) }, { casts }));
    await worker.cast("renew");
    await sim.sleep(100);
    expect(await worker.call("outcomes")).toMatchObject([{ result: 1 }]);
  }));

test("a run that ignores its signal keeps its place for a moment, and its result is dropped", () =>
  simulate(async (sim) => {
    let [active, most] = [0, 0];
    async function run(job) {
      most = Math.max(most, ++active);
      await sim.sleep(job.attempt === 1 ? 600 : 10);
      active--;
      return job.attempt;
    }
    const { worker } = await serve(defineWorker({ run, timeout: 100, concurrency: 1, retry: { min: 1 } }));
    for (const _ of [1, 2]) await worker.call("start");
    await sim.sleep(5000);
    expect([most, await worker.call("outcomes")]).toMatchObject([1, [{ result: 2 }, { result: 2 }]]);
  }));

test("types that share a definition share its concurrency in turns, and starve no other job", () =>
  simulate(async (sim) => {
    const begun = [];
    const shared = defineJob({ concurrency: 2, run: (job, name) => begun.push(name) && job.self.sleep(100) });
    const quick = defineJob({ run: () => begun.push("quick") });
    const calls = { start: (ctx, [job, count]) => Array.from({ length: count }, () => ctx.startJob(job, ctx.key)) };
    const [A, B] = ["A", "B"].map((name) => defineEntity({ name, init: () => 0, jobs: { shared, quick }, calls }));
    await Entities.start({ store: memoryStore(), entities: [A, B] });
    await A.at("a").call("start", ["shared", 1000]);
    await B.at("b").call("start", ["shared", 4]);
    await A.at("a").call("start", ["quick", 1]);
    await sim.sleep(50);
    expect(begun).toEqual(["a", "a", "quick"]);
    await sim.sleep(400);
    expect([begun.length, begun.filter((name) => name === "b").length]).toEqual([11, 4]);
  }));

test("a failure without a `failed` is logged, and listed for seven days", () =>
  simulate(async (sim) => {
    const Worker = defineWorker({ run: (job) => job.fail(() => {}) }, { failed: {} });
    const { worker } = await serve(Worker);
    await worker.call("start");
    await sim.sleep(6 * DAY);
    expect([sim.logs, (await Worker.jobs()).jobs]).toMatchObject([
      [{ level: 50, job: "work" }],
      [{ status: "failed" }],
    ]);
    await sim.sleep(2 * DAY);
    expect([(await Worker.jobs()).jobs, meter("Worker").jobs]).toMatchObject([
      [],
      [{ failed: 0, totals: { failed: 1 } }],
    ]);
  }));

test("a failure is reported though the answer to its commit is lost", () =>
  simulate(async (sim) => {
    const failures = record("jobFailed");
    const run = (job) => store.failNextCommit("after") ?? job.fail({ code: 4, message: "refused", retry() {} });
    const { worker, store } = await serve(defineWorker({ run }));
    await worker.call("start");
    await sim.sleep(5000);
    expect([failures.length, await worker.call("outcomes")]).toMatchObject([1, [{ error: "refused", code: 4 }]]);
  }));

test("the counts follow a job that waits long for its retry", () =>
  simulate(async (sim) => {
    const run = (job) => job.attempt > 1 || Promise.reject(new Error("fetch failed", { cause: "no route" }));
    const Worker = defineWorker({ run, retry: { min: 5000 } });
    await (await serve(Worker)).worker.call("start");
    await sim.sleep(3000);
    expect([meter("Worker").jobs, (await Worker.jobs()).jobs]).toMatchObject([
      [{ retrying: 1 }],
      [{ error: expect.stringContaining("no route") }],
    ]);
    await sim.sleep(5000);
    expect(meter("Worker").jobs).toMatchObject([{ retrying: 0, totals: { done: 1, retries: 1 } }]);
  }));

test("the result of a job that an upgrade has removed is kept for code that has it again", () =>
  simulate(async (sim) => {
    const job = { run: (job) => job.self.sleep(1000) };
    const [First, Bare] = [defineWorker(job), defineWorker(job, { jobs: {}, done: {}, failed: {} })];
    const { worker } = await serve(First);
    const id = await worker.call("start");
    await sim.sleep(10);
    await upgrade(First, Bare, { allowDropped: true });
    await sim.sleep(DAY);
    await upgrade(Bare, defineWorker(job));
    await sim.sleep(100);
    expect(await worker.call("outcomes")).toMatchObject([{ id }]);
  }));

test("an upgrade can bring a type's first job", () =>
  simulate(async (sim) => {
    const Old = defineWorker({ run() {} }, { jobs: {}, done: {}, failed: {} });
    const { worker } = await serve(Old);
    expect(meter("Worker").jobs).toBeUndefined();
    await upgrade(Old, defineWorker({ run: () => 1 }));
    await worker.call("start");
    await sim.sleep(10);
    expect(await worker.call("outcomes")).toMatchObject([{ result: 1 }]);
  }));

test("bad input is refused by name", async () => {
  const run = () => {};
  for (const [spec, text] of [
    [{}, "run"],
    [{ run, timeout: 0 }, "timeout"],
    [{ run, concurrency: 0.5 }, "concurrency"],
    [{ run, retry: { attempts: 0 } }, "retry.attempts"],
    [{ run, retries: 3 }, "retries"],
  ])
    expect(() => defineJob(spec)).toThrow(text);
  for (const [more, text] of [
    [{ jobs: { work: run } }, "what defineJob returned"],
    [{ done: { wrok: run } }, "wrok"],
    [{ casts: { "done:work": run } }, "a job's outcome"],
    [{ reads: { start: run } }, "both calls and reads"],
  ])
    expect(() => defineWorker({ run }, more)).toThrow(text);
  const Worker = defineWorker({ run });
  const { worker } = await serve(Worker);
  await expect(worker.call("start", { run })).rejects.toMatchObject({ code: "unstorable" });
  await expect(worker.call("run", (ctx) => ctx.startJob("wrok"))).rejects.toThrow("has only the jobs");
  await expect(worker.call("cancel", 5)).rejects.toThrow("what ctx.startJob gave");
  for (const options of [{ status: "lost" }, { after: "x" }, { key: 1 }])
    expect(await codeOf(Worker.jobs(options))).toBe("invalid_argument");
});
