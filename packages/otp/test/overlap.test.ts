/** A replacement begins only when the async code of its predecessor has ended. */

import { inspect, type Self, sendExit, spawnWith, whereis } from "beamish";
import { DynamicSupervisor, Pool, Registry, Supervisor, Task } from "beamish/otp";
import { explore } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { failure, hookCount, KINDS, outcome, Server, simulated, timerCount, warnings } from "./subjects.ts";

/** Leaves a handler waiting for what no exit can interrupt. */
async function occupy(sim, server, ms) {
  server.cast("run", async () => await sim.sleep(ms));
  await sim.settle();
}

async function kill(sim, pid) {
  sendExit(pid, "kill");
  await sim.settle();
}

const maxRestarts = Infinity;
const SUPERVISE = {
  "a supervisor": (spec) => Supervisor.start({ maxRestarts, children: [spec] }),
  "a dynamic supervisor": async (spec) => (await DynamicSupervisor.start({ maxRestarts })).startChild(spec),
};

describe.each(Object.entries(KINDS))("a %s", (_kind, define) => {
  const Subject = define();
  const subject = Subject.at("subject");

  for (const [parent, supervise] of Object.entries(SUPERVISE)) {
    simulated(`that is killed under ${parent} can't save over its replacement`, async (sim) => {
      const saves = [];
      const save = (value, ms) => async () => {
        await sim.sleep(ms);
        saves.push(value);
      };
      await supervise(Subject.child(undefined, { name: "subject" }));
      const first = outcome(subject.call("run", save(10, 100)));
      await sim.sleep(1);
      const old = subject.pid;
      await kill(sim, old);
      expect(inspect(subject.pid).waitingOn).toEqual({ kind: "exit", to: old });
      await subject.call("run", save(20, 1));
      expect([saves, await first, sim.now()]).toEqual([[10, 20], failure("exited"), 101]);
      expect([warnings(sim), timerCount(old), hookCount(old)]).toEqual([[], 0, 0]);
    });
  }

  simulated("waits a second at most, with a warning that names the handler, outside its start timeout", async (sim) => {
    await SUPERVISE["a supervisor"](Subject.child(() => sim.sleep(5), { name: "subject", timeout: 10 }));
    await occupy(sim, subject, 60_000);
    await kill(sim, subject.pid);
    await expect(subject.call("run", () => {}, { timeout: 1 })).rejects.toEqual(failure("timeout", "its predecessor"));
    expect(await subject.call("run", () => sim.now())).toBe(1010);
    expect(warnings(sim)).toEqual([expect.stringMatching(/cast "run".*still running/)]);
    await kill(sim, subject.pid);
    expect(await subject.call("run", () => sim.now())).toBe(1015);
  });

  simulated("doesn't wait for a generator, nor for async code that waits on self or its signal", async (sim) => {
    await SUPERVISE["a supervisor"](Subject.child(undefined, { name: "subject" }));
    function* generator(ctx) {
      yield* ctx.self.wait(sim.sleep(500));
    }
    const onSelf = async (ctx) => await ctx.self.sleep(500);
    const onSignal = (ctx) => new Promise((resolve) => ctx.signal.addEventListener("abort", resolve));
    for (const work of [generator, onSelf, onSignal]) {
      const call = outcome(subject.call("run", work));
      await sim.settle();
      await kill(sim, subject.pid);
      expect([await call, await subject.call("run", () => sim.now())]).toEqual([failure("exited"), 0]);
    }
  });
});

const subject = Server.at("subject");

simulated("a supervised task waits too, and its timeout counts from when it begins", async (sim) => {
  const spans = [];
  async function work(self: Self) {
    const began = sim.now();
    await sim.sleep(100);
    spans.push([began, sim.now(), self.signal.aborted]);
  }
  await Supervisor.start({ children: [Task.child(work, { name: "task", restart: "transient", timeout: 150 })] });
  await sim.sleep(1);
  await kill(sim, whereis("task"));
  await sim.sleep(500);
  expect(spans).toEqual([
    [0, 100, true],
    [100, 200, false],
  ]);
});

simulated("a replacement that is killed as it waits passes the wait on", async (sim) => {
  await SUPERVISE["a supervisor"](Server.child(undefined, { name: "subject" }));
  await occupy(sim, subject, 100);
  for (let n = 0; n < 3; n++) await kill(sim, subject.pid);
  expect(await subject.call("run", () => sim.now())).toBe(100);
});

simulated("a supervisor can be stopped while a replacement waits", async (sim) => {
  const supervisor = await SUPERVISE["a supervisor"](Server.child(undefined, { name: "subject" }));
  await occupy(sim, subject, 800);
  await kill(sim, subject.pid);
  await supervisor.stop();
  expect([sim.now(), subject.pid]).toEqual([0, undefined]);
});

simulated("a terminate that outlasts its shutdown time is waited for", async (sim) => {
  const Slow = KINDS.server({ terminate: async () => await sim.sleep(100) });
  const supervisor = await Supervisor.start({ children: [Slow.child(undefined, { id: "slow", shutdown: 10 })] });
  await supervisor.terminateChild("slow");
  await supervisor.restartChild("slow");
  expect(sim.now()).toBe(100);
});

simulated("an unnamed child waits when its supervisor has been restarted too", async (sim) => {
  const starts = [];
  const child = Server.child(({ self }) => void starts.push([self, sim.now()]));
  await Supervisor.start({ children: [Supervisor.child({ maxRestarts: 0, children: [child] })] });
  await occupy(sim, Server.at(starts[0][0]), 100);
  await kill(sim, starts[0][0]);
  await sim.sleep(200);
  expect(starts.map(([, time]) => time)).toEqual([0, 100]);
});

simulated("so does one whose tree is started again by hand", async (sim) => {
  const children = [Server.child()];
  const first = await Supervisor.start({ children });
  const [{ pid }] = await first.children();
  await occupy(sim, Server.at(pid), 100);
  await kill(sim, pid);
  await first.stop();
  await Supervisor.start({ children });
  expect(sim.now()).toBe(100);
});

simulated("so do the workers of a pool that has been restarted", async (sim) => {
  const spec = Pool.child({ size: 2, worker: Server.child(undefined, { shutdown: "kill" }) }, { name: "pool" });
  await Supervisor.start({ children: [spec] });
  const pool = Pool.at("pool");
  for (const ms of [100, 10]) await pool.run((worker) => occupy(sim, worker, ms));
  await kill(sim, pool.pid);
  expect(await pool.run(() => sim.now())).toBe(100);
});

simulated("children that share a spec each wait for their own predecessor", async (sim) => {
  const starts = [];
  const children = [Server.child(({ self }) => void starts.push([self, sim.now()]))];
  await Promise.all([Supervisor.start({ children }), Supervisor.start({ children })]);
  const [[slow], [quick]] = starts;
  await occupy(sim, Server.at(slow), 100);
  await occupy(sim, Server.at(quick), 10);
  for (const pid of [slow, quick]) sendExit(pid, "kill");
  await sim.sleep(200);
  expect(starts.map(([, time]) => time)).toEqual([0, 0, 10, 100]);
});

test("a name that moves to another supervisor waits, however soon after the kill", async () => {
  await explore(
    async (sim) => {
      const spec = Server.child(undefined, { name: "subject", restart: "temporary" });
      const [one, other] = [await DynamicSupervisor.start(), await DynamicSupervisor.start()];
      await one.startChild(spec);
      await occupy(sim, subject, 100);
      sendExit(subject.pid, "kill");
      await other.startChild(spec);
      expect(sim.now()).toBe(100);
    },
    { runs: 30 },
  );
});

simulated("a key's next holder waits, supervised or not, and other keys don't", async (sim) => {
  const registry = await Registry.start();
  const holder = await registry.getOrStart(1, Server.child());
  await occupy(sim, holder, 100);
  await kill(sim, holder.pid);
  await registry.getOrStart("1", Server.child());
  await (await Registry.start()).getOrStart(1, Server.child());
  expect(sim.now()).toBe(0);
  await registry.getOrStart(1, Server.child());
  expect(sim.now()).toBe(100);

  await occupy(sim, holder, 100);
  sendExit(holder.pid, "kill");
  const began = new Promise((resolve) => spawnWith({ name: registry.key(1) }, () => resolve(sim.now())));
  expect(await began).toBe(200);
});

simulated("a key's holder waits although the registry has been restarted", async (sim) => {
  await Supervisor.start({ children: [Registry.child("keys")] });
  const registry = Registry.at("keys");
  const holder = await registry.getOrStart(1, Server.child());
  await occupy(sim, holder, 100);
  await kill(sim, holder.pid);
  await kill(sim, registry.pid);
  await registry.getOrStart(1, Server.child());
  expect(sim.now()).toBe(100);
});

simulated("a child that waits for its predecessor holds up neither its siblings nor its supervisor", async (sim) => {
  const supervisor = await Supervisor.start({
    children: ["a", "b"].map((name) => Server.child(undefined, { id: name, name })),
  });
  const [a, b] = [Server.at("a"), Server.at("b")];
  const killWhileBusy = async () => {
    a.cast("run", async () => await sim.sleep(900));
    await sim.sleep(5);
    sendExit(a.pid, "kill");
    await sim.sleep(5);
  };
  await killWhileBusy();
  sendExit(b.pid, "kill");
  await sim.sleep(5);
  expect([await b.call("run", () => sim.now()), await a.call("run", () => sim.now())]).toEqual([15, 900]);
  await killWhileBusy();
  await supervisor.terminateChild("a");
  await sim.sleep(2000);
  expect((await supervisor.children()).map(({ status }) => status)).toEqual(["stopped", "running"]);
});
