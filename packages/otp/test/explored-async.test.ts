/** What async code is promised, under many schedules, with kills. */

import { BeamishError, exited, inspect, processes, type Self, send, spawn, spawnWith, whereis } from "beamish";
import { DynamicSupervisor, Pool, Registry, reply, Supervisor, Task } from "beamish/otp";
import { explore } from "beamish/testing";
import { expect, test } from "vitest";
import { errors, KINDS, listenerCount, STYLES, warnings } from "./subjects.ts";

/** For a longer search, set EXPLORE_RUNS, and raise `--testTimeout`. */
const runs = Number(process.env.EXPLORE_RUNS ?? 40);
const maxRestarts = Infinity;
const upTo = (sim, n) => Math.floor(sim.random() * n);
const pick = (sim, table) => Object.values(table)[upTo(sim, Object.keys(table).length)];
const times = (length, make) => Array.from({ length }, (_, n) => make(n));

/** Gives the value, or the code of an error, which must be one of these. */
const orCode = (request, ...codes) =>
  request.catch((error) => {
    if (error instanceof BeamishError && codes.includes(error.code)) return error.code;
    throw error;
  });

function underKills(name, kill, scenario) {
  test(name, async () => {
    async function checked(sim) {
      sim.allowKills(false);
      await scenario(sim);
      expect(errors(sim).filter((text) => !/killed|bad job/.test(text))).toEqual([]);
      expect(warnings(sim).filter((text) => !/dropped|killed/i.test(text))).toEqual([]);
    }
    const { kills } = await explore(checked, { runs, kill, maxKills: 4, allowCrashes: true });
    expect(kills).toBeGreaterThan(runs / 4);
  });
}

/** A counter in a slow database, which loses an update if two increments overlap. */
function database(sim) {
  const saves = [];
  async function increment() {
    const read = saves.length;
    await sim.sleep(upTo(sim, 20));
    saves.push(read + 1);
  }
  return { increment, expectNoStaleSave: () => expect(saves).toEqual(times(saves.length, (n) => n + 1)) };
}

underKills("no stale save under a tree", ["subject", "task", "inner"], async (sim) => {
  const [one, other] = [database(sim), database(sim)];
  const Subject = pick(sim, KINDS)({ terminate: one.increment });
  async function work(self: Self) {
    for (let n = 0; n < 5; n++) await other.increment().then(() => self.pause());
  }
  const children = [
    Subject.child(one.increment, { name: "subject" }),
    Task.child(work, { label: "task", restart: "transient" }),
  ];
  const inner = Supervisor.child({ maxRestarts: upTo(sim, 3) + 4, children }, { name: "inner" });
  await Supervisor.start({ maxRestarts, children: [inner] });
  sim.allowKills(true);
  for (let n = 0; n < 8; n++) await orCode(Subject.at("subject").call("run", one.increment), "exited", "noproc");
  sim.allowKills(false);
  await sim.sleep(500);
  one.expectNoStaleSave();
  other.expectNoStaleSave();
});

underKills("no stale save under a key", ["Subject"], async (sim) => {
  const { increment, expectNoStaleSave } = database(sim);
  const registry = await Registry.start();
  const supervisor = sim.random() < 0.5 ? await DynamicSupervisor.start({ maxRestarts }) : undefined;
  const spec = pick(sim, KINDS)().child(increment);
  sim.allowKills(true);
  async function client() {
    for (let n = 0; n < 4; n++) {
      const request = registry.getOrStart(1, spec, supervisor).then((holder) => holder.call("run", increment));
      await orCode(request, "exited", "noproc", "start_failed");
    }
  }
  await Promise.all(times(2, client));
  await sim.sleep(500);
  expectNoStaleSave();
});

underKills("every finally runs, in bodies, tasks and handlers", ["victim"], async (sim) => {
  let held = 0;
  async function work(self: Self) {
    held++;
    try {
      await Promise.race([sim.sleep(1), self.sleep(5000)]);
      await sim.sleep(upTo(sim, 3));
      await self.race([self.receive(), self.sleep(2)]);
      await self.receive({ timeout: 1 });
    } finally {
      await self.sleep(1).finally(() => held--);
    }
  }
  const subjects = await Promise.all(
    Object.values(KINDS).map((define) => define().start(undefined, { label: "victim" })),
  );
  sim.allowKills(true);
  spawnWith({ label: "victim" }, work);
  await Task.start(work, { label: "victim" });
  for (const subject of subjects) subject.cast("run", ({ self }) => work(self));
  await sim.sleep(20);
  expect(held).toBe(0);
});

underKills("a cancelled call is never begun, and a reply goes only to its own caller", ["subject"], async (sim) => {
  const Subject = pick(sim, KINDS)();
  await Supervisor.start({ maxRestarts, children: [Subject.child(undefined, { name: "subject" })] });
  const faults = [];
  sim.allowKills(true);
  async function client(id) {
    const controller = new AbortController();
    const { signal } = controller;
    async function handler(ctx) {
      if (signal.aborted) faults.push(`${id} began after it was cancelled`);
      await sim.sleep(upTo(sim, 4));
      if (signal.aborted && !ctx.signal.aborted) faults.push(`${id} was not told`);
      ctx.signal.throwIfAborted();
      const from = id % 2 === 0 ? null : ctx.defer();
      // Without a `from`, it defers when it has ended, perhaps in the midst of another call.
      const answerLate = () => reply(from ?? ctx.defer(), id);
      void sim
        .sleep(1 + upTo(sim, 3))
        .then(answerLate)
        .catch(() => {});
      return from ?? id;
    }
    await sim.sleep(upTo(sim, 8));
    void sim.sleep(upTo(sim, 20)).then(() => controller.abort());
    const answer = await orCode(
      Subject.at("subject").call("run", handler, { signal }),
      "cancelled",
      "exited",
      "noproc",
    );
    expect([id, "cancelled", "exited", "noproc"]).toContain(answer);
    expect(listenerCount(signal)).toBe(0);
  }
  await Promise.all(times(10, client));
  await sim.sleep(50);
  expect(faults).toEqual([]);
});

underKills("a receive that loses or is cancelled loses nothing", ["sender", "subject"], async (sim) => {
  const subject = await KINDS.server().start(undefined, { name: "subject" });
  const [sent, got] = [[], []];
  function* script(self: Self) {
    while (sim.now() < 30 || inspect(self).mailboxLength > 0) {
      const controller = new AbortController();
      void sim.sleep(upTo(sim, 4)).then(() => controller.abort());
      const rivals = [self.sleep(upTo(sim, 4)), sim.sleep(upTo(sim, 4)).then(() => {})];
      if (whereis("subject")) rivals.push(subject.call("run", () => sim.sleep(upTo(sim, 3))));
      try {
        const message = yield self.race([self.receive({ signal: controller.signal }), ...rivals]);
        if (message !== undefined) got.push(message);
      } catch (error) {
        if (!["cancelled", "exited"].includes(error.code)) throw error;
      }
    }
  }
  const play = pick(sim, STYLES);
  const receiver = spawn((self: Self) => play(script(self)));
  async function sender(self: Self) {
    for (let n = 0; n < 6; n++) {
      await self.sleep(upTo(sim, 4));
      send(receiver, sent.length);
      sent.push(sent.length);
    }
  }
  times(2, () => spawnWith({ label: "sender" }, sender));
  sim.allowKills(true);
  expect([await exited(receiver), got]).toEqual(["normal", sent]);
});

underKills("a drain answers every call that it had taken, before terminate", ["client", "subject"], async (sim) => {
  const [taken, answers] = [new Set(), new Map()];
  let owed = 0;
  const owedAtTerminate = [];
  const Subject = pick(sim, KINDS)({ drain: 100, terminate: () => void owedAtTerminate.push(owed) });
  const subject = await Subject.start(undefined, { name: "subject" });
  const charge = (id) => async (ctx) => {
    taken.add(id);
    owed++;
    await sim.sleep(upTo(sim, 2));
    const from = ctx.defer();
    void sim.sleep(upTo(sim, 20)).then(() => send(subject.pid, () => owed-- && reply(from, id)));
    return from;
  };
  async function client(self: Self, id) {
    await self.sleep(upTo(sim, 10));
    answers.set(id, await orCode(subject.call("run", charge(id)), "exited", "noproc"));
  }
  times(8, (id) => spawnWith({ label: "client" }, client, id));
  sim.allowKills(true);
  await sim.sleep(5);
  await orCode(subject.stop(), "exited", "noproc");
  await sim.sleep(50);
  const wasKilled = (await exited(subject.pid)) === "killed";
  expect(wasKilled ? [[], [0]] : [[0]]).toContainEqual(owedAtTerminate);
  for (const id of taken) expect(wasKilled ? [id, "exited"] : [id]).toContain(answers.get(id));
});

underKills("a pool lends no worker twice, and loses none", ["Subject", "borrower", "job"], async (sim) => {
  const before = processes();
  const pool = await Pool.start({ size: 2, worker: pick(sim, KINDS)().child(), maxWaiting: 5 });
  const holders = new Map();
  const faults = [];
  function* use(id, worker) {
    const { pid } = worker;
    if (holders.has(pid)) faults.push(`${pid} was lent to ${holders.get(pid)} and ${id}`);
    holders.set(pid, id);
    try {
      yield sim.sleep(upTo(sim, 4));
      const work = () => (id % 5 === 0 ? Promise.reject(new Error("bad job")) : sim.sleep(upTo(sim, 4)));
      yield worker.call("run", work);
      if (id % 4 === 0) throw new BeamishError("exited", "bad job");
      return id;
    } finally {
      holders.delete(pid);
    }
  }
  function* borrow(self: Self, id) {
    yield self.sleep(upTo(sim, 10));
    const play = pick(sim, STYLES);
    const job = (worker) => play(use(id, worker));
    try {
      const answer = yield pool.run(job, { timeout: 2 + upTo(sim, 20), signal: self.signal });
      if (answer !== id) faults.push(`${id} got ${answer}`);
    } catch (error) {
      if (!["exited", "noproc", "timeout", "overloaded", "cancelled"].includes(error.code)) throw error;
    }
  }
  const borrowers = times(10, (id) =>
    spawnWith({ label: "borrower" }, (self: Self) => pick(sim, STYLES)(borrow(self, id))),
  );
  sim.allowKills(true);
  await Promise.all(borrowers.map((pid) => exited(pid)));
  sim.allowKills(false);
  await sim.sleep(5000);
  const began = sim.now();
  const pids = await Promise.all(
    times(2, () => pool.run((worker) => worker.call("run", ({ self }) => sim.sleep(1).then(() => self)))),
  );
  expect([faults, new Set(pids).size, sim.now() - began]).toEqual([[], 2, 1]);
  await pool.stop();
  expect(processes()).toEqual(before);
});
