/** Our own behaviours under many schedules, with kills. */

import { BeamishError, exited, inspect, isAlive, processes, type Self, spawn, whereis } from "beamish";
import { DynamicSupervisor, defineServer, Registry, Supervisor, sys, Task, upgrade } from "beamish/otp";
import { explore } from "beamish/testing";
import { expect, test } from "vitest";

/** For a longer search, set EXPLORE_RUNS, and raise `--testTimeout`. */
const runs = Number(process.env.EXPLORE_RUNS ?? 300);
const STRATEGIES = ["one_for_one", "one_for_all", "rest_for_one"];
const maxRestarts = Infinity;
const pick = (sim, choices) => choices[Math.floor(sim.random() * choices.length)];

/** A request may fail in a storm, but only with one of these codes. */
const orFails = (request, ...codes) =>
  request.catch((error) => {
    if (!(error instanceof BeamishError && codes.includes(error.code))) throw error;
  });

function expectNoBugInTheLog(sim) {
  const text = sim.logs.map(({ msg }) => msg);
  expect(text.filter((msg) => /TypeError|nothing waited|dropped the message|gives up/.test(msg))).toEqual([]);
}

/** Servers that take a few turns to start and to stop, and note any time that two with one id are alive. */
function population() {
  const latest = new Map();
  const doubles = [];
  const Member = defineServer({
    name: "Member",
    async init(id, { self }) {
      if (latest.has(id) && isAlive(latest.get(id))) doubles.push(id);
      latest.set(id, self);
      await self.pause();
      return id;
    },
    calls: { id: (ctx) => ctx.state },
    casts: { quit: (ctx) => ctx.stop("normal") },
    terminate: (ctx) => ctx.self.sleep(1),
  });
  return { Member, doubles, child: (id, options) => Member.child(id, { name: id, ...options }) };
}

function treeOf(sim, child) {
  const sub = { strategy: pick(sim, STRATEGIES), maxRestarts, children: [child("b"), child("c")] };
  const children = [
    child("a"),
    Supervisor.child(sub, { name: "sub" }),
    child("d", { backoff: { min: 1, max: 4 } }),
    Task.child((self: Self) => self.receive(), { name: "e" }),
  ];
  return { strategy: pick(sim, STRATEGIES), maxRestarts, children };
}

const IN_THE_TREE = ["a", "b", "c", "d", "e", "sub"];

test("a tree heals after kills at any point, with no doubles, and its stop leaves nothing", async () => {
  async function scenario(sim) {
    sim.allowKills(false);
    const { child, doubles } = population();
    const root = await Supervisor.start(treeOf(sim, child));
    sim.allowKills(true);
    for (let round = 0; round < 10; round++) {
      const [supervisor, id] = pick(sim, [
        [root, "a"],
        [root, "sub"],
        [root, "d"],
        [Supervisor.at("sub"), "c"],
      ]);
      await orFails(supervisor.terminateChild(id), "noproc", "exited");
      await orFails(supervisor.restartChild(id), "noproc", "exited", "running", "start_failed");
      await sim.sleep(pick(sim, [0, 1]));
    }
    sim.allowKills(false);
    await sim.sleep(60_000);
    // A start by request that a kill cut short stays stopped.
    for (const supervisor of [root, Supervisor.at("sub")]) {
      for (const { id, status } of await supervisor.children()) {
        if (status !== "running") await supervisor.restartChild(id);
      }
    }
    expect(new Set(processes())).toEqual(new Set([root.pid, ...IN_THE_TREE.map((id) => whereis(id))]));
    await root.stop();
    expect([doubles, processes()]).toEqual([[], []]);
    expectNoBugInTheLog(sim);
  }
  await explore(scenario, { runs, kill: IN_THE_TREE, maxKills: 4 });
});

test("a tree that is killed anywhere, while it starts or stops, leaves nothing", async () => {
  async function scenario(sim) {
    const { child, doubles } = population();
    const root = await orFails(Supervisor.start(treeOf(sim, child)), "start_failed");
    await sim.sleep(pick(sim, [0, 1, 2]));
    if (root !== undefined) await orFails(root.stop(), "noproc", "exited");
    await sim.sleep(60_000);
    expect([doubles, processes()]).toEqual([[], []]);
    expectNoBugInTheLog(sim);
  }
  await explore(scenario, { runs, kill: () => true, maxKills: 3 });
});

test("a dynamic supervisor's list is the truth, after kills among starts and terminations", async () => {
  async function scenario(sim) {
    const { child, doubles } = population();
    const supervisor = await DynamicSupervisor.start({ maxRestarts });
    const nested = (id) => Supervisor.child({ maxRestarts, children: [child(id)] }, { name: `over ${id}` });
    async function client(_self, id) {
      const handle = await orFails(supervisor.startChild(pick(sim, [child, nested])(id)), "start_failed");
      if (handle && sim.random() < 0.5) await orFails(supervisor.terminateChild(handle.pid), "not_found");
    }
    expect(await Promise.all([..."abc"].map((id) => exited(spawn(client, id))))).toEqual(Array(3).fill("normal"));
    await sim.sleep(5);
    sim.allowKills(false);
    await sim.sleep(60_000);
    const children = await supervisor.children();
    expect(children.filter(({ pid, status }) => status !== "running" || !isAlive(pid))).toEqual([]);
    expect(new Set(inspect(supervisor.pid).links)).toEqual(new Set(children.map(({ pid }) => pid)));
    await supervisor.stop();
    expect([doubles, processes()]).toEqual([[], []]);
    expectNoBugInTheLog(sim);
  }
  await explore(scenario, { runs, kill: ({ name }) => name !== undefined, maxKills: 4 });
});

test.each([
  ["holders", ({ label }) => label === "Member"],
  ["holders, the registry and their supervisor", ({ name, label }) => label === "Member" || name !== undefined],
])("a registry answers everyone, and never has two holders of a key, with kills of %s", async (_whom, kill) => {
  async function scenario(sim) {
    sim.allowKills(false);
    const { Member, doubles } = population();
    const root = await Supervisor.start({
      strategy: "rest_for_one",
      maxRestarts,
      children: [Registry.child("keys"), DynamicSupervisor.child({ maxRestarts }, { name: "holders" })],
    });
    const restart = pick(sim, ["permanent", "transient", "temporary"]);
    const get = (key) =>
      Registry.at("keys").getOrStart(key, Member.child(key, { restart }), DynamicSupervisor.at("holders"));
    async function visit(key) {
      const holder = await get(key);
      expect(await holder.call("id")).toBe(key);
      if (sim.random() < 0.3) holder.cast("quit");
    }
    async function client() {
      for (let n = 0; n < 3; n++) await orFails(visit(pick(sim, ["x", "y"])), "noproc", "exited", "start_failed");
    }
    sim.allowKills(true);
    expect(await Promise.all([0, 1, 2].map(() => exited(spawn(client))))).toEqual(Array(3).fill("normal"));
    sim.allowKills(false);
    await sim.sleep(60_000);
    for (const key of "xy") expect(await (await get(key)).call("id")).toBe(key);
    const members = new Set(processes().filter((pid) => inspect(pid).label === "Member"));
    expect(
      new Set(
        Registry.at("keys")
          .entries()
          .map(([, pid]) => pid),
      ),
    ).toEqual(members);
    expect(new Set((await DynamicSupervisor.at("holders").children()).map(({ pid }) => pid))).toEqual(members);
    await root.stop();
    expect([doubles, processes()]).toEqual([[], []]);
    expectNoBugInTheLog(sim);
  }
  await explore(scenario, { runs, kill, maxKills: 3 });
});

test.each([
  ["instances", ["a", "b", "c"]],
  ["instances and the upgrade itself", ["a", "b", "c", "upgrade"]],
])(
  "upgrades switch all or none, and code never meets another version's state, with kills of %s",
  async (_whom, kill) => {
    async function scenario(sim) {
      sim.allowKills(false);
      const mismatches = [];
      const version = (number, fails = false) => {
        const check = ({ state }) => void (state.version === number || mismatches.push([number, state.version]));
        const Box = defineServer({
          name: "Box",
          version: number,
          init: (_arg, { self }) => self.pause().then(() => ({ version: number })),
          async migrate(state) {
            state.version = number;
            await sim.sleep(pick(sim, [0, 1]));
            if (fails && sim.random() < 0.5) throw new Error("refused");
            return state;
          },
          calls: {
            version: () => number,
            async work(ctx, [next, ...rest]) {
              check(ctx);
              if (next === undefined) await ctx.self.sleep(1);
              else await orFails(Box.at(next).call("work", rest), "noproc", "exited");
              check(ctx);
              ctx.continue(check);
            },
          },
          terminate: check,
        });
        return Box;
      };
      const V1 = version(1);
      const names = ["a", "b", "c"];
      const root = await Supervisor.start({
        strategy: pick(sim, STRATEGIES),
        maxRestarts,
        children: names.toReversed().map((name) => V1.child(undefined, { name })),
      });
      async function client(_self, [first, ...rest]) {
        for (let n = 0; n < 4; n++) await orFails(V1.at(first).call("work", rest), "noproc", "exited");
      }
      let current = 1;
      const upgradeTo = (number, fails) => {
        const upgraded = upgrade(V1, version(number, fails)).then(({ to }) => (current = Math.max(current, to)));
        const refused = (error) => {
          if (error.cause?.message !== "refused") throw error;
        };
        return kill.includes("upgrade") ? orFails(upgraded, "exited").catch(refused) : upgraded.catch(refused);
      };
      sim.allowKills(true);
      const clients = [names, names.slice(1)].map((path) => exited(spawn(client, path)));
      await sim.sleep(pick(sim, [0, 1, 2]));
      await Promise.all([upgradeTo(2), upgradeTo(3, true), upgradeTo(4, true)]);
      expect(await Promise.all(clients)).toEqual(["normal", "normal"]);
      sim.allowKills(false);
      await sim.sleep(60_000);
      for (const name of names) {
        expect([await V1.at(name).call("version"), await sys.getState(name)]).toEqual([current, { version: current }]);
      }
      await root.stop();
      expect([mismatches, processes()]).toEqual([[], []]);
      expectNoBugInTheLog(sim);
    }
    await explore(scenario, { runs, kill, maxKills: 3 });
  },
);
