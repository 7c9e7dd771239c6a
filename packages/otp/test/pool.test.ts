import { AsyncLocalStorage } from "node:async_hooks";
import { configure, exited, isAlive, processes, type Self, sendExit, spawn } from "beamish";
import { defineServer, Pool, Supervisor } from "beamish/otp";
import { simulate } from "beamish/testing";
import { expect, test } from "vitest";
import {
  abortedIn,
  caught,
  errors,
  failure,
  hookCount,
  inBothStyles,
  KINDS,
  listenerCount,
  outcome,
  Server,
  STYLES,
  simulated,
  timerCount,
  warnings,
} from "./subjects.ts";

const poolOf = (size, extra = {}) => Pool.start({ size, worker: Server.child(), ...extra });
const pidOf = (worker) => worker.pid;

for (const [kind, define] of Object.entries(KINDS)) {
  simulated(`lends each ${kind} to one run at a time, first come first served, and leaves nothing`, async (sim) => {
    const pool = await poolOf(2, { worker: define().child() });
    const [before, hooks] = [processes(), hookCount(pool.pid)];
    const { signal } = new AbortController();
    const job = (worker) => worker.call("run", (ctx) => ctx.self.sleep(10)).then(() => sim.now());
    const runs = Array.from({ length: 5 }, () => pool.run(job, { signal, timeout: 500 }));
    expect(await Promise.all(runs)).toEqual([10, 10, 20, 20, 30]);
    expect([processes(), hookCount(pool.pid)]).toEqual([before, hooks]);
    expect([listenerCount(signal), timerCount(pool.pid)]).toEqual([0, 0]);
  });
}

inBothStyles("a job of any kind gives its result or its error, and the worker comes back", function* (self, sim) {
  const pool = yield poolOf(1);
  const pid = yield pool.run(pidOf);
  function* generator(worker, own) {
    yield* own.sleep(1);
    return yield* worker.call("run", () => own !== self);
  }
  expect([yield pool.run(generator), yield pool.run(() => self.sleep(1))]).toEqual([true, undefined]);
  const error = new Error("bad job");
  function thrower() {
    throw error;
  }
  for (const job of [thrower, async () => thrower()]) expect(yield* caught(pool.run(job))).toBe(error);
  expect(yield* caught(pool.run((_worker, own) => own.exit("shutdown")))).toEqual(failure("exited"));
  expect([yield pool.run(pidOf), errors(sim)]).toEqual([pid, []]);
});

simulated("bad jobs that crash workers can't bring the pool down, or slow it", async (sim) => {
  const pool = await poolOf(2);
  const crash = (worker) => worker.call("run", () => Promise.reject(new Error("boom")));
  const outcomes = await Promise.all(Array.from({ length: 50 }, () => outcome(pool.run(crash))));
  expect(outcomes).toEqual(Array(50).fill(failure("exited")));
  const pids = await Promise.all([1, 2].map(() => pool.run((worker) => sim.sleep(1).then(() => worker.pid))));
  expect([new Set(pids).size, pids.every(isAlive), sim.now()]).toEqual([2, true, 1]);
});

simulated("a worker that can't restart is tried again with a backoff, while runs wait", async (sim) => {
  let starts = 0;
  const init = () => (++starts > 1 && sim.now() < 500 ? Promise.reject(new Error("down")) : undefined);
  const pool = await poolOf(1, { worker: Server.child(init) });
  sendExit(await pool.run(pidOf), "kill");
  expect(await pool.run((worker) => worker.call("run", () => sim.now()))).toBeGreaterThanOrEqual(500);
  expect(starts).toBeLessThan(10);
});

for (const [style, play] of Object.entries(STYLES)) {
  simulated(`a borrower that is killed gives its worker back, or its place in line (${style})`, async (sim) => {
    const pool = await poolOf(1);
    const seen = [];
    function* job(self) {
      try {
        yield self.sleep(5000);
      } finally {
        seen.push("finally");
      }
    }
    function* script() {
      yield pool.run((_worker, self) => play(job(self)));
    }
    const borrowers = [1, 2].map(() => spawn((_self: Self) => play(script())));
    await sim.settle();
    for (const pid of borrowers.reverse()) sendExit(pid, "kill");
    expect([await pool.run(() => sim.now()), seen]).toEqual([0, ["finally"]]);
  });
}

simulated("past maxWaiting a run is refused, and one that gives up makes room", async (sim) => {
  const pool = await poolOf(1, { maxWaiting: 2 });
  const begun = [];
  const run = (name, options) => outcome(pool.run(() => sim.sleep(10).then(() => begun.push(name)), options));
  const runs = [run("first"), run("timed out", { timeout: 1 }), run("cancelled", { signal: abortedIn(sim, 1) })];
  expect(await run("refused")).toEqual(failure("overloaded"));
  await sim.sleep(2);
  expect(await Promise.all([...runs, run("last")])).toEqual([
    1,
    failure("timeout", "waiting"),
    failure("cancelled"),
    2,
  ]);
  expect([await run("aborted", { signal: AbortSignal.abort() }), begun]).toEqual([
    failure("cancelled"),
    ["first", "last"],
  ]);
  const strict = await poolOf(1, { maxWaiting: 0 });
  expect([await strict.run(() => 1), await strict.run(() => 2)]).toEqual([1, 2]);
});

simulated("a run that is cut short loses its handle, and the next waits for its code", async (sim) => {
  const pool = await poolOf(1);
  let late: unknown;
  async function job(worker) {
    await sim.sleep(50);
    late = await outcome(worker.call("run", () => "handled"));
  }
  await expect(pool.run(job, { timeout: 5 })).rejects.toEqual(failure("timeout", "still running"));
  expect([await pool.run(() => sim.now()), late]).toEqual([50, failure("noproc")]);
});

simulated("what a failed job leaves running can't reach the worker either", async (sim) => {
  const pool = await poolOf(1);
  let straggler: Promise<unknown>;
  function job(worker) {
    straggler = outcome(sim.sleep(5).then(() => worker.call("run", () => "handled")));
    return Promise.all([straggler, Promise.reject(new Error("boom"))]);
  }
  await expect(pool.run(job)).rejects.toThrow("boom");
  await pool.run(() => sim.sleep(10));
  expect(await straggler).toEqual(failure("noproc"));
});

simulated("nor can a handle that is kept after its run", async () => {
  const kept = await (await poolOf(1)).run((worker) => worker);
  await expect(kept.call("run", () => "handled")).rejects.toEqual(failure("noproc", "loan"));
});

simulated("a worker that a failed job left busy gets its shutdown time, and is then replaced", async (sim) => {
  const pool = await poolOf(1, { worker: Server.child(undefined, { shutdown: 100 }) });
  const first = await pool.run(pidOf);
  const occupy = (ms) => (worker) => worker.call("run", (ctx) => ctx.self.sleep(ms), { timeout: 10 });
  await outcome(pool.run(occupy(50)));
  expect([await pool.run(pidOf), sim.now(), warnings(sim)]).toEqual([first, 50, []]);
  await outcome(pool.run(occupy(60_000)));
  expect(await pool.run(pidOf)).not.toBe(first);
  expect([sim.now(), isAlive(first), warnings(sim)]).toEqual([160, false, [expect.stringContaining("kills")]]);
});

simulated("a stop lets running jobs end, refuses the rest, and then stops the workers", async (sim) => {
  const ends = [];
  const before = processes();
  const worker = KINDS.server({ terminate: () => void ends.push(sim.now()) }).child();
  const supervisor = await Supervisor.start({ children: [Pool.child({ size: 2, worker }, { name: "pool" })] });
  const pool = Pool.at("pool");
  const run = (ms) => outcome(pool.run((worker) => sim.sleep(ms).then(() => worker.call("run", () => ms))));
  const runs = [run(10), run(8000), run(1)];
  await sim.settle();
  const stopped = supervisor.stop();
  await sim.sleep(1);
  expect(await Promise.all([...runs, run(1)])).toEqual([10, 8000, failure("exited"), failure("exited")]);
  await stopped;
  expect([ends, await run(1), processes()]).toEqual([[8000, 8000], failure("noproc"), before]);
});

simulated("a pool that is killed takes its workers along, and fails the waiting runs", async (sim) => {
  const before = processes();
  const pool = await poolOf(1);
  const runs = [1, 2].map(() => outcome(pool.run((worker) => sim.sleep(5).then(() => worker.call("run", () => 1)))));
  await sim.settle();
  sendExit(pool.pid, "kill");
  expect(await Promise.all(runs)).toEqual([failure("noproc"), failure("exited")]);
  expect([await exited(pool.pid), processes()]).toEqual(["killed", before]);
});

simulated("if one worker fails to start, none is left", async () => {
  const before = processes();
  let starts = 0;
  const worker = Server.child(() => (++starts === 2 ? Promise.reject(new Error("second")) : undefined));
  await expect(poolOf(3, { worker })).rejects.toEqual(failure("start_failed", "second"));
  expect(processes()).toEqual(before);
});

simulated("a request's context reaches the job and the worker", async () => {
  const store = new AsyncLocalStorage();
  configure({ context: [store] });
  const pool = await poolOf(1);
  const job = async (worker) => [store.getStore(), await worker.call("run", () => store.getStore())];
  expect(await Promise.all([1, 2].map((id) => store.run(id, () => pool.run(job))))).toEqual([
    [1, 1],
    [2, 2],
  ]);
});

simulated("bad input is refused", async () => {
  const named = Server.child(undefined, { name: "one" });
  const sizes = [0, 1.5, Infinity, "2", undefined].map((size) => ({ size }));
  for (const bad of [...sizes, { worker: Server }, { worker: named }, { maxWaiting: -1 }, { workers: 2 }]) {
    await expect(poolOf(2, bad)).rejects.toEqual(failure("invalid_argument", "Pool"));
  }
  expect(() => Pool.child()).toThrow(failure("invalid_argument"));
  const pool = await poolOf(1);
  const before = processes();
  for (const args of [[], ["job"], [pidOf, { timeout: NaN }], [pidOf, { signal: 1 }], [pidOf, { retries: 1 }]]) {
    await expect(pool.run(...args)).rejects.toEqual(failure("invalid_argument", "run"));
  }
  await expect(Pool.at((await Server.start()).pid).run(pidOf)).rejects.toEqual(failure("unknown_request"));
  expect(processes()).toHaveLength(before.length + 1);
});

test("a run that is cut short cancels its calls, so its worker is free at once", () =>
  simulate(async (sim) => {
    const Slow = defineServer({
      name: "Slow",
      init() {},
      calls: { work: async ({ self, signal }) => await self.receive({ signal }), ping: () => "pong" },
    });
    const pool = await Pool.start({ size: 1, worker: Slow.child() });
    const run = pool.run(async (worker) => await worker.call("work"), { timeout: 20 });
    await expect(run).rejects.toMatchObject({ code: "timeout" });
    expect([await pool.run((worker) => worker.call("ping")), sim.now(), sim.logs]).toEqual(["pong", 20, []]);
  }));

const Fragile = defineServer({
  name: "Fragile",
  init() {},
  calls: { ping: () => "pong", sleep: async ({ self }, ms) => await self.sleep(ms) },
  casts: {
    crash() {
      throw new Error("bad job");
    },
  },
});

simulated("a job that succeeds hands on neither a dying worker nor a busy one", async () => {
  const pool = await Pool.start({ size: 1, worker: Fragile.child() });
  const ping = () => pool.run((worker) => worker.call("ping", undefined, { timeout: 20 }));
  expect(await Promise.all([pool.run((worker) => worker.cast("crash")), ping()])).toEqual([undefined, "pong"]);
  const fallback = pool.run((worker) => worker.call("sleep", 100, { timeout: 10 }).catch(() => "fallback"));
  expect(await Promise.all([fallback, ping()])).toEqual(["fallback", "pong"]);
});

simulated("a pool that is killed with a busy worker is replaced at once", async (sim) => {
  await Supervisor.start({ children: [Pool.child({ size: 1, worker: Fragile.child() }, { name: "pool" })] });
  const pool = Pool.at("pool");
  const cut = outcome(pool.run((worker) => worker.call("sleep", 60_000)));
  await sim.sleep(10);
  sendExit(pool.pid, "kill");
  await sim.sleep(1);
  expect([await pool.run((worker) => worker.call("ping")), await cut, sim.now()]).toEqual([
    "pong",
    failure("exited"),
    11,
  ]);
});
