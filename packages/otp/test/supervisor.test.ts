import { exited, isAlive, processes, sendExit, spawn, whereis } from "beamish";
import { DynamicSupervisor, Supervisor, Task } from "beamish/otp";
import { explore, simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime, isCollected, settle } from "../../../test/support/index.ts";
import { afterFirst, boom, gate, kill, never, statuses, trace, Worker, worker } from "./workers.ts";

const logs = freshRuntime();
const LONG = { min: 1e6, max: 1e6 };
const tree = (strategy, ...children) => Supervisor.start({ strategy, children });
const delays = (sim) => sim.logs.flatMap(({ msg }) => /restarts child .* in (\d+) ms/.exec(msg)?.[1] ?? []).map(Number);
const gaps = (times) => times.slice(1).map((time, n) => time - times[n]);

describe.each([
  [
    "a supervisor",
    (spec) => Supervisor.start({ ...spec, children: [] }),
    Supervisor.child({ children: [] }, { name: "sub" }),
  ],
  ["a dynamic supervisor", (spec) => DynamicSupervisor.start(spec), DynamicSupervisor.child({}, { name: "sub" })],
])("%s", (kind, start, subSpec) => {
  async function over(child, spec = {}) {
    const supervisor = await start(spec);
    await supervisor.startChild(child);
    return supervisor;
  }

  test("gives up at the fourth restart by default, and says why", async () => {
    const { pid } = await over(worker("a"));
    for (let n = 0; n < 4; n++) {
      kill("a");
      await settle();
    }
    expect(await exited(pid)).toBe("shutdown");
    expect(trace).toEqual(["+a", "+a", "+a", "+a"]);
    expect(logs.at(-1).msg).toMatch(/gives up: child .a. would make more than 3 restarts in 5000 ms/);
  });

  test("forgets restarts that have left the window, and not a moment sooner", () =>
    simulate(async (sim) => {
      const supervisor = await over(worker("a"), { maxRestarts: 1, within: 5000 });
      for (const pause of [0, 5001, 5001]) {
        await sim.sleep(pause);
        kill("a");
        await sim.settle();
      }
      expect(await statuses(supervisor)).toEqual(["a running"]);
      await sim.sleep(5000);
      kill("a");
      expect([await exited(supervisor.pid), sim.now()]).toEqual(["shutdown", 15_002]);
    }));

  test("kills a child that ignores its shutdown", () =>
    simulate(async (sim) => {
      const deaf = function* (self) {
        self.trapExits();
        while (true) yield* self.receive();
      };
      const supervisor = await over(worker("a", { terminate: never, shutdown: 5 }));
      const task = await supervisor.startChild(Task.child(deaf, { shutdown: 5 }));
      const a = whereis("a");
      await supervisor.stop();
      // One after the other, or both at once.
      expect(sim.now()).toBe(kind === "a supervisor" ? 10 : 5);
      expect([await exited(a), await exited(task.pid)]).toEqual(["killed", "killed"]);
      expect(sim.logs.filter(({ msg }) => msg.includes("didn't stop in 5 ms"))).toHaveLength(2);
    }));

  test("fails the start of a child that hangs in init, after its timeout", () =>
    simulate(async (sim) => {
      const supervisor = await start({});
      const started = supervisor.startChild(worker("a", { init: never, timeout: 5 }));
      await expect(started).rejects.toMatchObject({ code: "start_failed", cause: { code: "timeout" } });
      expect([whereis("a"), await supervisor.children(), sim.now()]).toEqual([undefined, [], 5]);
    }));

  test.each([true, false])("stops although a child hangs in init (already begun: %s)", (begun) =>
    simulate(async (sim) => {
      const supervisor = await start({});
      const started = supervisor.startChild(worker("a", { init: never, shutdown: 5 })).catch(({ code }) => code);
      if (begun) await sim.settle();
      await supervisor.stop("normal", { timeout: 3000 });
      expect([await started, processes(), sim.now()]).toEqual(["start_failed", [], 5]);
    }),
  );

  test("restarts and stops a child that unlinks itself", async () => {
    const supervisor = await start({});
    await supervisor.startChild(worker("a", { init: (ctx) => ctx.self.unlink(supervisor.pid) }));
    kill("a");
    await settle();
    await supervisor.stop();
    expect(trace).toEqual(["+a", "+a", "-a"]);
  });

  test("stops in the middle of a restart", () =>
    simulate(async (sim) => {
      const supervisor = await over(worker("a", { init: afterFirst(never), shutdown: 5 }));
      kill("a");
      await sim.settle();
      await supervisor.stop();
      expect([trace, processes(), sim.now()]).toEqual([["+a", "+a"], [], 5]);
    }));

  test("answers and stops in the middle of a backoff", async () => {
    const supervisor = await over(worker("a", { backoff: LONG }));
    kill("a");
    await settle();
    expect(await supervisor.children()).toEqual([{ id: "a", pid: undefined, status: "restarting" }]);
    await supervisor.stop();
    expect([trace, processes()]).toEqual([["+a"], []]);
  });

  test("answers while it retries a restart that keeps failing", async () => {
    let down = true;
    const supervisor = await over(worker("a", { init: afterFirst(() => (down ? boom() : undefined)) }), {
      maxRestarts: Infinity,
    });
    kill("a");
    while (trace.length <= 5) await new Promise(setImmediate);
    expect(await supervisor.children()).toHaveLength(1);
    down = false;
    await settle();
    expect(await Worker.at("a").call("self")).toBe(whereis("a"));
  });

  test("doubles a backoff up to its maximum, with jitter, and never gives up", async () => {
    const longest = [2000, 4000, 8000, 8000, 8000, 8000];
    const shares = [];
    await explore(async (sim) => {
      const starts = [];
      const init = () => void (starts.push(sim.now()) > 1 && starts.length < 7 && boom());
      const supervisor = await over(worker("a", { init, backoff: { min: 1000, max: 8000 } }), { maxRestarts: 0 });
      kill("a");
      await sim.sleep(60_000);
      expect(delays(sim)).toEqual(gaps(starts).map(Math.round));
      expect([starts.length, await statuses(supervisor)]).toEqual([7, ["a running"]]);
      shares.push(...gaps(starts).map((gap, n) => gap / longest[n]));
    });
    // The jitter fills its range, from half of the longest wait to all of it.
    expect([Math.min(...shares), Math.max(...shares)]).toEqual([expect.closeTo(0.505, 2), expect.closeTo(0.995, 2)]);
  });

  test.each([
    [4999, 16_000],
    [5001, 2000],
  ])("starts a backoff afresh only once the child has been stable (up for %i ms)", (uptime, longest) =>
    simulate(async (sim) => {
      const { open, wait } = gate();
      const init = afterFirst((attempt) => (attempt < 3 ? boom() : open()));
      await over(worker("a", { init, backoff: { min: 1000, max: 1e6, stableAfter: 5000 } }));
      kill("a");
      await wait();
      await sim.sleep(uptime);
      kill("a");
      await sim.settle();
      expect(delays(sim)[2]).toBeGreaterThanOrEqual(4000);
      expect(delays(sim)[3]).toBeGreaterThanOrEqual(longest / 2);
      expect(delays(sim)[3]).toBeLessThanOrEqual(longest);
    }),
  );

  test("spreads the restarts of children that crash together", () =>
    simulate(async (sim) => {
      const supervisor = await start({});
      const ids = [..."abcdefgh"];
      for (const id of ids) await supervisor.startChild(worker(id, { backoff: { min: 1e6, max: 1e7 } }));
      kill(...ids);
      await sim.settle();
      expect(new Set(delays(sim)).size).toBe(8);
    }));

  test("leaves no orphan when it is killed", () =>
    simulate(async (sim) => {
      const supervisor = await over(worker("a", { terminate: never, shutdown: 5 }));
      await supervisor.startChild(worker("b", { init: (ctx) => ctx.self.unlink(supervisor.pid) }));
      await supervisor.startChild(Supervisor.child({ children: [worker("c"), Task.child(never)] }));
      const everyone = processes();
      kill(supervisor.pid);
      await Promise.all(everyone.map((pid) => exited(pid)));
      expect([processes(), sim.now()]).toEqual([[], 5]);
    }));

  test("waits for a killed supervisor's children to free their names before it replaces it", async () => {
    const { open, wait } = gate();
    const sub = Supervisor.child({ children: [worker("a", { terminate: wait })] }, { name: "sub" });
    const supervisor = await over(sub, { maxRestarts: 1 });
    kill("sub");
    await settle();
    expect(trace).toEqual(["+a", "-a"]);
    open();
    await settle();
    expect([trace, await statuses(supervisor)]).toEqual([["+a", "-a", "+a"], ["sub running"]]);
  });

  test("escalates to its own supervisor when it gives up", async () => {
    await tree("one_for_all", worker("sibling"), subSpec);
    const sub = whereis("sub");
    await Supervisor.at("sub").startChild(worker("a", { init: afterFirst(boom) }));
    kill("a");
    await settle();
    expect([isAlive(sub), isAlive(whereis("sub"))]).toEqual([false, true]);
    expect(trace.slice(-2)).toEqual(["-sibling", "+sibling"]);
  });

  test("keeps nothing of a temporary child that has ended", async () => {
    const supervisor = await over(worker("a", { restart: "temporary" }));
    const ref = new WeakRef(whereis("a"));
    await Worker.at("a").stop();
    expect([await isCollected(ref), await supervisor.children()]).toEqual([true, []]);
  });

  test("stops at the end of an `await using` block", async () => {
    {
      await using _supervisor = await over(worker("a"));
    }
    expect([trace, processes()]).toEqual([["+a", "-a"], []]);
  });
});

describe("children in order", () => {
  test.each([
    ["one_for_one", ["+c", "+b"]],
    ["one_for_all", ["-a", "+a", "+b", "+c"]],
    ["rest_for_one", ["+c", "-c", "+b", "+c"]],
  ])("two that crash in one tick both come back under %s", async (strategy, expected) => {
    const supervisor = await tree(strategy, worker("a"), worker("b"), worker("c"));
    trace.length = 0;
    kill("c", "b");
    await settle();
    expect(trace).toEqual(expected);
    expect(await statuses(supervisor)).toEqual(["a running", "b running", "c running"]);
  });

  test("a failed start stops those before it in reverse, and never starts the rest", async () => {
    const started = tree("one_for_one", worker("a"), worker("b"), worker("c", { init: boom }), worker("d"));
    await expect(started).rejects.toMatchObject({ code: "start_failed", message: expect.stringMatching(/Child .c./) });
    expect([trace, processes()]).toEqual([["+a", "+b", "+c", "-b", "-a"], []]);
  });

  test("a stop while a group is going down starts none of it again", async () => {
    const { open, wait } = gate();
    const supervisor = await tree("one_for_all", worker("a"), worker("b", { terminate: wait }), worker("c"));
    kill("c");
    await settle();
    const stopped = supervisor.stop();
    open();
    await stopped;
    expect(trace.slice(3)).toEqual(["-b", "-a"]);
  });

  test("a stop that cuts a tree's start short is no crash", () =>
    simulate(async (sim) => {
      const children = [worker("a"), worker("b", { init: never, shutdown: 5 }), worker("c")];
      const started = Supervisor.start({ children }, { name: "root" });
      await sim.settle();
      await Promise.all([started, Supervisor.at("root").stop()]);
      expect([trace, sim.logs.filter(({ level }) => level >= 50)]).toEqual([["+a", "+b", "-a"], []]);
    }));

  test("a tree stops when the process that it is linked to exits", async () => {
    const parent = spawn(never);
    const { pid } = await Supervisor.start({ children: [worker("a"), worker("b")] }, { link: parent });
    sendExit(parent, "shutdown");
    expect([await exited(pid), trace]).toEqual(["shutdown", ["+a", "+b", "-b", "-a"]]);
  });

  test("those that restart with a child wait out its backoff, or until it is terminated", async () => {
    const supervisor = await tree("rest_for_one", worker("a"), worker("b", { backoff: LONG }), worker("c"));
    kill("b");
    await settle();
    expect(await statuses(supervisor)).toEqual(["a running", "b restarting", "c restarting"]);
    await expect(supervisor.restartChild("b")).rejects.toMatchObject({ code: "running" });
    await expect(supervisor.deleteChild("b")).rejects.toMatchObject({ code: "running" });
    await supervisor.terminateChild("b");
    expect(await statuses(supervisor)).toEqual(["a running", "b stopped", "c running"]);
  });

  test("terminating a waiting child lets no other start ahead of the one that is being retried", async () => {
    const { open, wait } = gate();
    const init = afterFirst((attempt) => (attempt === 1 ? wait().then(boom) : undefined));
    const supervisor = await tree("rest_for_one", worker("a", { init }), worker("b"), worker("c"));
    kill("a");
    await settle();
    trace.length = 0;
    const terminated = supervisor.terminateChild("b");
    open();
    await terminated;
    await settle();
    expect(trace[0]).toBe("+a");
  });

  test("a plain body is restarted when it returns, unless it is transient", async () => {
    const once = (id) => (self) => (trace.push(id) > 2 ? self.receive() : undefined);
    const children = [Task.child(once("p"), { id: "p" }), Task.child(once("t"), { id: "t", restart: "transient" })];
    const supervisor = await Supervisor.start({ children });
    await settle();
    expect(await statuses(supervisor)).toEqual(["p running", "t stopped"]);
  });
});

describe("children on demand", () => {
  test("`maxChildren` counts those that are still starting, and an exit makes room", () =>
    simulate(async (sim) => {
      const supervisor = await DynamicSupervisor.start({ maxChildren: 1 });
      const first = supervisor.startChild(worker("a", { init: () => sim.sleep(1) }));
      await expect(supervisor.startChild(worker("b"))).rejects.toMatchObject({ code: "max_children" });
      const { pid } = await first;
      await supervisor.terminateChild(pid);
      await expect(supervisor.terminateChild(pid)).rejects.toMatchObject({ code: "not_found" });
      await supervisor.startChild(worker("b"));
      expect(await statuses(supervisor)).toEqual(["b running"]);
    }));

  test("they start and stop concurrently", async () => {
    const [starting, stopping] = [gate(), gate()];
    const supervisor = await DynamicSupervisor.start();
    const started = ["a", "b"].map((id) =>
      supervisor.startChild(worker(id, { init: starting.wait, terminate: stopping.wait })),
    );
    await settle();
    expect(trace).toEqual(["+a", "+b"]);
    starting.open();
    await Promise.all(started);
    const stopped = supervisor.stop();
    await settle();
    expect(trace.slice(2)).toEqual(["-a", "-b"]);
    stopping.open();
    await stopped;
  });

  test("one that is terminated in the init of its restart stays down", async () => {
    const supervisor = await DynamicSupervisor.start();
    await supervisor.startChild(worker("a", { init: afterFirst(never), shutdown: "kill" }));
    kill("a");
    await settle();
    await supervisor.terminateChild(whereis("a"));
    await settle();
    expect([trace, processes()]).toEqual([["+a", "+a"], [supervisor.pid]]);
  });

  // Quadratic work would be five billion steps, far beyond the test's time limit.
  test("100,000 start and stop, half of them one by one", { timeout: 60_000 }, async () => {
    const supervisor = await DynamicSupervisor.start();
    const spec = Worker.child({ id: "w" }, { shutdown: 60_000 });
    const children = await Promise.all(Array.from({ length: 100_000 }, () => supervisor.startChild(spec)));
    await Promise.all(children.slice(0, 50_000).map(({ pid }) => supervisor.terminateChild(pid)));
    expect((await supervisor.children()).length).toBe(50_000);
    await supervisor.stop();
    expect([trace.length, processes().length]).toEqual([200_000, 0]);
  });
});
