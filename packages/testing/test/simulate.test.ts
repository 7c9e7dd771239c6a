import { AsyncLocalStorage } from "node:async_hooks";
import {
  configure,
  events,
  exited,
  isAlive,
  processes,
  registered,
  type Self,
  send,
  sendAfter,
  sendEvery,
  sendExit,
  shutdown,
  spawn,
  spawnWith,
  TIMEOUT,
  trace,
  whereis,
} from "beamish";
import { defineServer, Supervisor, Task, upgrade } from "beamish/otp";
import { explore, SimulationError, simulate } from "beamish/testing";
import { pino } from "pino";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  collector,
  failure,
  freshRuntime,
  idle,
  isCollected,
  program,
  record,
  settle,
} from "../../actors/test/support.ts";

const logs = freshRuntime();
const HOUR = 3_600_000;
const Runner = defineServer({
  name: "Runner",
  init: () => {},
  calls: { run: (ctx, work) => work(ctx) },
  casts: { run: (ctx, work) => work(ctx) },
});
const never = () => new Promise(() => {});
const failureOf = (promise) => promise.then(expect.unreachable, (error) => error);

function boom() {
  throw new Error("boom");
}

describe("virtual time", () => {
  test("passes only in jumps, and every timer fires at its exact time, also beyond 2³¹ ms", async () => {
    const times = [0, 0.5, HOUR, 2 ** 31 - 1, 2 ** 31, 2 ** 40];
    await explore(
      async (sim) => {
        const seen = [];
        const pid = spawn(async (self) => {
          for await (const ms of self) seen.push([ms, sim.now()]);
        });
        for (const ms of [Infinity, ...times.toReversed()]) sendAfter(ms, pid, ms);
        const waiter = await Task.start((self) => self.receive({ timeout: 2 ** 41 }));
        expect([await waiter.result(), sim.now()]).toEqual([TIMEOUT, 2 ** 41]);
        expect(seen).toEqual(times.map((ms) => [ms, ms]));
      },
      { runs: 10 },
    );
  });

  test("a sleep outlasts any number of ticks, and a scenario may end while they go on", async () => {
    const ticks = await simulate(
      async (sim) => {
        const got = [];
        sendEvery(1000, spawn(collector, got), "tick");
        await sim.sleep(HOUR);
        await sim.settle();
        return got.length;
      },
      { maxSteps: 2000 },
    );
    expect(ticks).toBe(3600);
  });

  test("`settle` runs all that needs no time, and moves no clock", () =>
    explore(async (sim) => {
      const done = [];
      spawn(async (self) => {
        for (let n = 0; n < 50; n++) await null;
        await new Promise(process.nextTick);
        await self.sleep(0);
        done.push("now");
        await self.sleep(1);
        done.push("later");
      });
      await sim.settle();
      expect([done, sim.now()]).toEqual([["now"], 0]);
    }));

  test("works under fake timers", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate", "queueMicrotask", "performance", "Date"] });
    onTestFinished(() => void vi.useRealTimers());
    expect(await simulate((sim) => sim.sleep(HOUR).then(sim.now))).toBe(HOUR);
  });

  test("works under node:test, and lets the program end", () => {
    const { stdout } = program(`
      import assert from "node:assert/strict";
      import { test } from "node:test";
      import { sendEvery, spawn } from "beamish";
      import { explore, simulate } from "beamish/testing";
      test("passes", () => explore(async (sim) => {
        const probe = sim.probe();
        sendEvery(1e6, probe.pid, "tick");
        assert.equal(await probe.expectMessage("tick", { timeout: 1e6 }), "tick");
      }));
      test("is stuck", () => assert.rejects(simulate(() => new Promise(() => {})), { code: "stuck" }));
    `);
    expect(stdout).toMatch(/pass 2\n. fail 0/);
  });
});

describe("a scenario", () => {
  test("may be plain, async or a generator, and is not among the processes", async () => {
    function* steps(sim) {
      const pid = spawn(idle);
      yield* sim.sleep(5);
      const listed = processes();
      yield* shutdown();
      return [sim.now(), listed.length, yield* exited(pid)];
    }
    expect(await simulate(() => 1)).toBe(1);
    expect(await simulate(async () => 2)).toBe(2);
    expect(await simulate(steps)).toEqual([5, 1, "shutdown"]);
  });

  test("fails with the very thing that it throws", async () => {
    const thrown = new Error("mine");
    const fail = () => {
      throw thrown;
    };
    function* steps(sim) {
      yield* sim.sleep(1);
      fail();
    }
    for (const scenario of [fail, async () => fail(), steps]) await expect(simulate(scenario)).rejects.toBe(thrown);
    await expect(simulate(() => Promise.reject(undefined))).rejects.toBe(undefined);
  });

  test("fails if it is a generator that a process kills", async () => {
    function* avenger(self: Self) {
      self.trapExits();
      sendExit((yield* self.receive("EXIT")).pid, "kill");
    }
    function* scenario(sim) {
      const pid = spawn(avenger);
      yield* sim.settle();
      sendExit(pid, "shutdown");
      yield* sim.sleep(1);
    }
    await expect(simulate(scenario)).rejects.toEqual(failure("exited", "The scenario"));
  });

  test("keeps its caller's async context, which no process sees", async () => {
    const storage = new AsyncLocalStorage();
    const scenario = async () => [await (await Task.start(() => storage.getStore())).result(), storage.getStore()];
    expect(await storage.run("mine", () => simulate(scenario))).toEqual([undefined, "mine"]);
  });

  test.each([
    [() => simulate(7), "scenario must be a function"],
    [() => simulate(async function* () {}), "not both"],
    [() => simulate(boom, { seed: -1 }), "seed"],
    [() => simulate(boom, { seed: 0.5 }), "seed"],
    [() => simulate(boom, { runs: 1 }), 'unknown option "runs"'],
    [() => simulate(boom, { kill: "a" }), "kill"],
    [() => simulate(boom, { kill: [1] }), "each name"],
    [() => simulate(boom, { maxKills: 0 }), "maxKills"],
    [() => simulate(boom, { maxSteps: NaN }), "maxSteps"],
    [() => simulate(boom, { ioTimeout: -1 }), "ioTimeout"],
    [() => simulate(boom, { allowCrashes: 1 }), "allowCrashes"],
    [() => explore(boom, { runs: 0 }), "runs"],
    [() => explore(boom, null), "options"],
    [() => simulate((sim) => sim.sleep("1")), "sim.sleep"],
    [() => simulate((sim) => sim.real(1)), "sim.real"],
    [() => simulate((sim) => sim.allowKills()), "sim.allowKills"],
    [() => simulate((sim) => sim.probe({ link: 1 })), "probe"],
    [() => simulate((sim) => sim.probe().expectNothing(Number.NaN)), "expectNothing"],
    [() => simulate((sim) => sim.probe().expectMessage(1, { timeout: Number.NaN })), "expectMessage"],
    [() => simulate(() => simulate(boom)), "don't nest"],
    [() => simulate(async () => (await Task.start(() => explore(boom))).result()), "don't nest"],
  ])("refuses bad input (%#)", async (attempt, text) => {
    await expect(attempt()).rejects.toEqual(failure("invalid_argument", text));
  });
});

describe("the seed", () => {
  async function busy(sim) {
    using recording = trace();
    const flaky = async (self) => {
      await self.sleep(sim.random() * 10);
      boom();
    };
    await Supervisor.start({ children: [Task.child(flaky, { backoff: { min: 10, max: 1000 } })] });
    const [server, probe] = [await Runner.start(), sim.probe()];
    const handler = (n) => async () => {
      for (let ticks = n; ticks > 0; ticks--) await null;
      await new Promise(setImmediate);
      send(probe.pid, n);
    };
    for (let n = 0; n < 4; n++) {
      spawn(async () => {
        for (let round = 0; round < 3; round++) await server.call("run", handler(n));
      });
    }
    await sim.sleep(5000);
    return JSON.stringify(recording.entries());
  }

  test("gives the same trace each time, async handlers and jitter included, and another seed gives another", async () => {
    const seeds = [0, 1, 2, 3, 4, 5, 6, 2 ** 32 + 1];
    const traces = [];
    for (const seed of seeds) traces.push(await simulate(busy, { seed }));
    // The second time, with the real runtime and the event loop at work too.
    spawn(async (self) => {
      while (true) await self.sleep(1);
    });
    expect(await Promise.all(seeds.map((seed) => simulate(busy, { seed })))).toEqual(traces);
    expect(new Set(traces).size).toBe(seeds.length);
  });
});

describe("a scenario that can't go on", () => {
  test("fails with who is waiting for what", async () => {
    const error = await failureOf(
      simulate(async () => {
        const [a, b] = [await Runner.start(undefined, { name: "a" }), await Runner.start(undefined, { name: "b" })];
        const picky = spawnWith({ name: "picky\n" }, (self: Self) => self.receive(["go", "stop"]));
        send(picky, "other");
        b.cast("run", never);
        await a.call("run", async () => await b.call("run", boom, { timeout: Infinity }), { timeout: Infinity });
      }),
    );
    expect(error).toBeInstanceOf(SimulationError);
    expect(error).toMatchObject({ code: "stuck", seed: 0, strategy: "fifo" });
    expect(error.message.split("\n").slice(0, 5)).toEqual([
      "The scenario is stuck at 0 ms: nothing can run, and no timer is set.",
      '  the scenario waits for the reply to call "run" to <0.1> (a)',
      '  <0.1> (a) waits for the reply to call "run" to <0.2> (b); busy with call "run" for 0 ms',
      '  <0.2> (b) waits for a promise; busy with cast "run" for 0 ms; 1 unread in its mailbox',
      '  <0.3> (picky\\n) waits for a message of type "go" or "stop"; 1 unread in its mailbox',
    ]);
  });

  test("says what a generator waits for, and runs its finally blocks", async () => {
    let cleaned = false;
    function* scenario() {
      try {
        yield* exited(spawn(idle));
      } finally {
        cleaned = true;
      }
    }
    await expect(simulate(scenario)).rejects.toEqual(
      failure("stuck", "the scenario waits for the exit of <0.2> (idle)"),
    );
    expect(cleaned).toBe(true);
  });

  test("fails although a periodic timer runs for ever", async () => {
    async function scenario() {
      sendEvery(1000, spawn(collector, []), "tick");
      await exited(spawn(idle));
    }
    await expect(simulate(scenario)).rejects.toEqual(failure("stuck", "waits for the exit of <0.2> (idle)"));
  });

  test("fails in a livelock, and names who is running", async () => {
    async function scenario(sim) {
      spawn(function* spinner(self) {
        while (true) yield* self.pause();
      });
      await sim.sleep(1);
    }
    await expect(simulate(scenario, { maxSteps: 500 })).rejects.toEqual(failure("stuck", "(spinner) is running"));
  });

  test("fails if it polls for ever", async () => {
    async function scenario(sim) {
      while (true) await sim.sleep(1);
    }
    await expect(simulate(scenario, { maxSteps: 100 })).rejects.toEqual(failure("stuck", "ended in 1000 steps"));
  });
});

describe("a crash", () => {
  const crashesLater = async (self) => self.sleep(1).then(boom);

  test.each([
    ["a process", () => spawn(boom)],
    ["an async process", (sim) => spawn(crashesLater) && sim.sleep(5)],
    ["a server, in a cast", async () => (await Runner.start()).cast("run", boom)],
    ["a process that takes only another down", () => spawn((self) => self.spawnLink(boom) && self.receive())],
  ])("that nothing notices fails the scenario: of %s", async (_what, scenario) => {
    await expect(simulate(scenario)).rejects.toMatchObject({
      code: "scenario_failed",
      cause: { message: "boom" },
      message: expect.stringContaining("crashed, and nothing noticed"),
    });
    await simulate(scenario, { allowCrashes: true });
  });

  test("is named beside the failure that it leads to", async () => {
    const scenario = (sim) => spawn(boom) && sim.probe().expectMessage();
    await expect(simulate(scenario)).rejects.toMatchObject({
      cause: { code: "expectation_failed" },
      message: expect.stringContaining("<0.1> (boom) crashed, and nothing noticed: Error: boom"),
    });
  });

  test.each([
    ["`exited`", () => exited(spawn(boom))],
    ["`exited`, afterwards", (sim, pid = spawn(boom)) => sim.sleep(1).then(() => exited(pid))],
    ["a monitor", () => exited(spawn((self) => self.spawnMonitor(boom) && self.receive()))],
    ["a trapping link", (sim) => spawnWith({ link: spawn(collector, []) }, crashesLater) && sim.sleep(5)],
    ["the end of a chain of links", () => exited(spawn((self) => self.spawnLink(boom) && self.receive()))],
    ["a caller", async () => failureOf((await Runner.start()).call("run", boom))],
    ["a starter", () => failureOf(defineServer({ name: "Bad", init: boom }).start())],
    ["a supervisor", () => Supervisor.start({ children: [Task.child(boom, { restart: "temporary" })] })],
    ["a task's result", async () => failureOf((await Task.start(boom)).result())],
    ["a map", () => Task.map([1], boom, { settled: true }).next()],
    ["whoever sent the signal", () => sendExit(spawn(idle), "boom")],
  ])("is no failure when it is known to %s", async (_who, scenario) => {
    expect(await explore(scenario, { runs: 10 })).toMatchObject({ runs: 10 });
  });
});

describe("a probe", () => {
  test("gives the oldest message that matches a type, a predicate, a value or nothing", () =>
    explore(async (sim) => {
      const probe = sim.probe({ name: "probe" });
      for (const message of [1, "two", { type: "three" }, { n: [4] }, 5]) send("probe", message);
      expect(await probe.expectMessage((message) => message === 5)).toBe(5);
      expect(await probe.expectMessage({ n: [4] })).toEqual({ n: [4] });
      expect(await probe.expectMessage("three")).toEqual({ type: "three" });
      expect(await Promise.all([probe.expectMessage("two"), probe.expectMessage()])).toEqual(["two", 1]);
      await probe.expectNothing(100);
      expect(sim.now()).toBe(100);
    }));

  test("says what it expected and what it holds, and keeps that", () =>
    simulate(async (sim) => {
      const probe = sim.probe();
      await expect(probe.expectMessage()).rejects.toEqual(failure("expectation_failed", "5000 ms, but got nothing"));
      send(probe.pid, "ping");
      await expect(probe.expectMessage("pong", { timeout: 10 })).rejects.toEqual(
        failure("expectation_failed", `expected the message "pong" within 10 ms, but holds [ 'ping' ]`),
      );
      await expect(probe.expectNothing()).rejects.toEqual(failure("expectation_failed", "nothing for 5000 ms"));
      await expect(probe.expectMessage(boom)).rejects.toThrow("boom");
      expect([await probe.expectMessage(), sim.now()]).toEqual(["ping", 5010]);
    }));

  test("counts a message that is sent at the last moment, under every schedule", () =>
    explore(function* (sim) {
      const probe = sim.probe();
      spawn(function* (self) {
        for (const n of [1, 2]) {
          yield* self.sleep(10);
          send(probe.pid, n);
        }
      });
      expect(yield* probe.expectMessage(1, { timeout: 10 })).toBe(1);
      const quiet = probe.expectNothing(10).catch(({ code }) => code);
      yield* sim.sleep(20);
      expect(yield* sim.real(quiet)).toBe("expectation_failed");
    }));
});

test("what processes log is captured, at every level and in virtual time", async () => {
  await simulate(async (sim) => {
    const pid = spawnWith({ name: "writer" }, async (self: Self) => {
      await self.sleep(HOUR);
      self.log.debug({ n: 1 }, "hello");
      boom();
    });
    await exited(pid);
    expect(sim.logs).toMatchObject([
      { level: 20, time: HOUR, msg: "hello", n: 1, process: "<0.1>", processName: "writer" },
      { level: 50, err: { message: "boom" } },
    ]);
  });
  expect(logs).toEqual([]);
});

describe("nothing leaks", () => {
  test("from one simulation to the next: no process, name, timer, upgrade, listener or setting", async () => {
    const [V1, V2] = [1, 2].map((version) => defineServer({ name: "V", init() {}, calls: { v: () => version } }));
    const kept = record("spawn");
    const ended = [];
    const first = await simulate(async (sim) => {
      sendEvery(1, "name", "tick");
      events.on("exit", () => ended.push("heard"));
      configure({ maxProcesses: 3, logger: pino({ level: "silent" }) });
      await upgrade(V1, V2);
      const pid = spawnWith({ name: "name" }, async (self: Self) => {
        await self.sleep(HOUR).catch(() => ended.push(self.signal.aborted));
      });
      await sim.settle();
      ended.length = 0;
      return pid;
    });
    expect([isAlive(first), ended, events.eventNames(), kept.length]).toEqual([false, [true], ["spawn"], 2]);
    await simulate(async (sim) => {
      expect([processes(), registered(), sim.now(), sim.logs]).toEqual([[], [], 0, []]);
      const probe = sim.probe({ name: "name" });
      expect(String(probe.pid)).toBe("<0.1>");
      for (let n = 0; n < 5; n++) expect(await (await V1.start()).call("v")).toBe(1);
      await probe.expectNothing();
    });
    await exited(spawn(boom));
    expect(logs).toHaveLength(1);
  });

  test("from async code that outlives its simulation", async () => {
    const gates = [];
    const ran = [];
    const straggler = async () => {
      await new Promise((resolve) => gates.push(resolve));
      ran.push(whereis("here"));
      spawnWith({ name: `left ${ran.length}` }, () => void ran.push("spawned"));
    };
    await simulate(() => void [spawn(straggler), straggler()]);
    await simulate(async (sim) => {
      sim.probe({ name: "here" });
      gates[0]();
      await sim.sleep(1);
      expect(registered()).toEqual(["here"]);
    });
    gates[1]();
    await settle();
    expect([ran, registered(), processes()]).toEqual([[undefined, undefined], [], []]);
  });

  test("between a simulation and the real runtime, which goes on meanwhile", async () => {
    let during: Promise<unknown>;
    const real = spawnWith({ name: "real" }, async (self: Self) => {
      const done = await self.receive();
      await self.sleep(1);
      self.log.info("real");
      spawnWith({ name: "child" }, idle);
      done(registered());
    });
    await simulate(async (sim) => {
      sim.probe({ name: "simulated" });
      during = new Promise((resolve) => send(real, resolve));
      await sim.real(during);
      expect([registered(), sim.logs, sim.now()]).toEqual([["simulated"], [], 0]);
    });
    expect([await during, registered(), logs.map(({ msg }) => msg)]).toEqual([["real", "child"], ["child"], ["real"]]);
  });

  test("between simulations that overlap, since they take turns", async () => {
    const order = [];
    const scenario = (id) => async (sim) => {
      order.push(id);
      sim.probe({ name: "same" });
      await sim.sleep(10);
      order.push(id);
      if (id === 1) boom();
    };
    const outcomes = await Promise.allSettled([1, 2].map((id) => simulate(scenario(id))));
    expect([order, outcomes.map(({ status }) => status)]).toEqual([
      [1, 1, 2, 2],
      ["rejected", "fulfilled"],
    ]);
  });

  test("into memory", async () => {
    const ref = await simulate(async () => new WeakRef((await Runner.start(undefined, { name: "kept" })).pid));
    expect(await isCollected(ref)).toBe(true);
  });

  test("as an unhandled rejection, from a wait that a scenario left behind", async () => {
    let outcome = "pending";
    await simulate(async () => {
      const note = () => (outcome = "settled");
      (await Runner.start()).call("run", never).then(note, note);
    });
    await settle();
    expect(outcome).toBe("pending");
  });
});
