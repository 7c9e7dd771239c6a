import { exited, formatTrace, isAlive, register, send, sendExit, spawn, spawnWith, whereis } from "beamish";
import { defineServer, Registry, reply, Supervisor } from "beamish/otp";
import { explore, simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { collector, failure, idle } from "../../actors/test/support.ts";

const Cell = defineServer({
  name: "Cell",
  init: () => 0,
  calls: { get: (ctx) => ctx.state, set: (ctx, n) => (ctx.state = n), add: (ctx, n) => (ctx.state += n) },
});
const Runner = defineServer({ name: "Runner", init() {}, calls: { run: (ctx, work) => work(ctx) } });

/** Finds a failure that the plain schedule misses, and checks that its seed brings it back. */
async function find(scenario, options = {}) {
  const error = await explore(scenario, options).then(expect.unreachable, (error) => error);
  expect(error.seed).toBeGreaterThan(0);
  const { runs: _runs, ...others } = options;
  await expect(simulate(scenario, { ...others, seed: error.seed })).rejects.toThrow(error.cause.message);
  const again = await explore(scenario, { ...others, seed: error.seed, runs: 1 }).catch((error) => error);
  expect(again.message).toBe(error.message);
  return error;
}

/** Begins a little after the others, which is enough under a fair scheduler. */
async function dawdle(self, turns) {
  for (let turn = 0; turn < turns; turn++) await self.pause();
}

describe("a lost update", () => {
  const twice = (increment) => async () => {
    const cell = await Cell.start();
    const client = (self, turns) => dawdle(self, turns).then(() => increment(cell));
    await Promise.all([exited(spawn(client, 0)), exited(spawn(client, 5))]);
    expect(await cell.call("get")).toBe(2);
  };

  test("is found, with a trace that shows it", async () => {
    const error = await find(twice(async (cell) => cell.call("set", (await cell.call("get")) + 1)));
    expect(error).toMatchObject({ code: "scenario_failed", cause: { actual: 1, expected: 2 } });
    expect(error.message).toContain(`simulate(scenario, { seed: ${error.seed} })`);
    expect(error.message).toContain(`(${error.strategy} scheduling)`);
    for (const pid of ["<0.2>", "<0.3>"]) expect(error.message).toContain(`client ${pid} → Cell <0.1>  call set(1)`);
    expect(formatTrace(error.trace, "mermaid")).toContain("sequenceDiagram");
  });

  test("is gone once the server does the adding", async () => {
    const corrected = twice((cell) => cell.call("add", 1));
    expect(await explore(corrected, { runs: 300 })).toMatchObject({ runs: 300, kills: 0 });
  });
});

describe("a check-then-register race", () => {
  const twice = (ensure) => async () => {
    const registry = await Registry.start();
    const client = (self, turns) => dawdle(self, turns).then(() => ensure(registry));
    for (const turns of [0, 10]) spawn(client, turns);
  };

  test("is found, through the crash that it causes", async () => {
    async function ensure() {
      if (whereis("cache") === undefined) register("cache", (await Cell.start()).pid);
    }
    expect(await find(twice(ensure))).toMatchObject({ code: "scenario_failed", cause: { code: "name_taken" } });
  });

  test("is gone with getOrStart", async () => {
    const corrected = twice(async (registry) => (await registry.getOrStart("cache", Cell.child())).call("get"));
    expect(await explore(corrected, { runs: 300 })).toMatchObject({ runs: 300 });
  });
});

describe("a call cycle", () => {
  const crossing = (ask) => async () => {
    const [a, b] = [await Runner.start(undefined, { name: "a" }), await Runner.start(undefined, { name: "b" })];
    const client = (self, turns, from, to) => dawdle(self, turns).then(() => from.call("run", ask(to)));
    const clients = [spawn(client, 0, a, b), spawn(client, 10, b, a)];
    for (const reason of await Promise.all(clients.map(exited))) if (reason !== "normal") throw reason;
  };

  test("is found among generators, as a deadlock", async () => {
    const ask = (other) =>
      function* () {
        yield* other.call("run", Boolean);
      };
    expect((await find(crossing(ask))).message).toMatch(/would deadlock: .*\((a|b)\) → .* → /);
  });

  test("is found among async handlers, as a timeout", async () => {
    const error = await find(crossing((other) => async () => await other.call("run", Boolean)));
    expect(error.message).toMatch(/failed at 5000 ms.*timed out/);
  });

  test("is gone once a worker makes the call", async () => {
    const ask = (other) => (ctx) => {
      const from = ctx.defer();
      ctx.self.spawnLink(async () => reply(from, await other.call("run", Boolean)));
      return from;
    };
    expect(await explore(crossing(ask), { runs: 300 })).toMatchObject({ runs: 300 });
  });
});

describe("the schedules", () => {
  test("starve one process for long enough to find what uniform choice misses", async () => {
    async function scenario(sim) {
      let ready = false;
      spawn(() => {
        ready = true;
      });
      spawn(async (self) => {
        await dawdle(self, 100);
        expect(ready).toBe(true);
      });
      await sim.settle();
    }
    expect(await find(scenario)).toMatchObject({ strategy: "priority" });
    for (let seed = 3; seed < 100; seed += 3) await simulate(scenario, { seed });
  });

  test("starve nobody for ever", async () => {
    function* scenario(sim) {
      let ready = false;
      spawn(function* (self) {
        while (!ready) yield* self.pause();
      });
      spawn(() => {
        ready = true;
      });
      yield* sim.settle();
    }
    expect(await explore(scenario, { runs: 30, maxSteps: 5000 })).toMatchObject({ runs: 30 });
  });

  test("reach every interleaving of two senders, and never reorder one sender's messages and signals", async () => {
    const orders = new Set();
    async function scenario(sim) {
      const got = [];
      const to = spawn(collector, got);
      await sim.settle();
      async function sender(self, id) {
        send(to, `${id}1`);
        await self.pause();
        self.sendExit(to, `${id}2`);
        await self.pause();
        send(to, `${id}3`);
      }
      for (const id of "ab") spawn(sender, id);
      await sim.settle();
      const order = got.map((message) => message.reason ?? message);
      for (const id of "ab") expect(order.filter((text) => text[0] === id)).toEqual([1, 2, 3].map((n) => id + n));
      orders.add(order.join());
    }
    await explore(scenario, { runs: 1000 });
    expect(orders.size).toBe(20);
  });
});

describe("kills", () => {
  const transfer = (move) => async (sim) => {
    const [from, to] = [await Cell.start(), await Cell.start()];
    await exited(spawnWith({ label: "mover" }, move, from, to));
    await sim.settle();
    expect((await from.call("get")) + (await to.call("get"))).toBe(0);
  };

  test("find work that is left half done, and replay with the same option", async () => {
    const halves = transfer(function* (_self, from, to) {
      yield* from.call("add", -1);
      yield* to.call("add", 1);
    });
    await explore(halves);
    expect((await find(halves, { kill: ["mover"] })).message).toContain("Killed:\n  <0.3> (mover) at 0 ms");
    const whole = transfer((_self, from, to) => Promise.all([from.call("add", -1), to.call("add", 1)]));
    expect((await explore(whole, { kill: ["mover"] })).kills).toBeGreaterThan(0);
  });

  test("strike only the chosen, only while allowed, and only so often", async () => {
    const counts = new Set();
    async function scenario(sim) {
      sim.allowKills(false);
      const probe = sim.probe();
      const root = await Supervisor.start({ maxRestarts: 3, children: [Cell.child(0, { name: "cell" })] });
      const first = whereis("cell");
      for (let n = 0; n < 20; n++) await sim.settle();
      expect(isAlive(first)).toBe(true);
      sim.allowKills(true);
      for (let n = 0; n < 20; n++) await sim.settle();
      expect([isAlive(root.pid), isAlive(probe.pid)]).toEqual([true, true]);
      counts.add(sim.logs.filter(({ level }) => level === 50).length);
    }
    await explore(scenario, { kill: ({ label }) => label !== "Supervisor", maxKills: 3 });
    expect([...counts].sort()).toEqual([0, 1, 2, 3]);
  });

  test("that never find a process are an error", async () => {
    const scenario = () => void sendExit(spawnWith({ name: "worker" }, idle), "shutdown");
    await expect(explore(scenario, { kill: ["wroker"] })).rejects.toEqual(failure("invalid_argument", "wroker"));
  });
});
