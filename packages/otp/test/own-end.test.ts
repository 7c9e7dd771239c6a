/** Code that waits for its own end. The real runtime is tried too, since it is V8's stacks that point to async waiters. */

import { exited, processes, type Self, shutdown } from "beamish";
import { DynamicSupervisor, Pool, Supervisor, Task } from "beamish/otp";
import { describe, expect, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";
import { caught, failure, KINDS, outcome, Server, STYLES, simulated, warnings } from "./subjects.ts";

const logs = freshRuntime();
const deadlock = failure("deadlock");
const real = (name, scenario) => test(name, () => scenario({ logs, settle }));

/** Code that pauses, then waits, and notes the error. */
function waiter(style, wait, seen) {
  function* script(self) {
    yield self.pause();
    seen.push(yield* caught(wait()));
  }
  return (self) => STYLES[style](script(self));
}

describe.each([
  ["in a simulation", simulated],
  ["in real time", real],
])("%s", (_where, check) => {
  for (const style of Object.keys(STYLES)) {
    check(`a task can't wait for its own result (${style})`, async () => {
      const seen = [];
      // An async body is known only up to its first `await`.
      function* script(self) {
        if (style === "generator") yield self.pause();
        seen.push(yield* caught(Task.at("task").result({ timeout: 2000 })));
      }
      const work = (self) => STYLES[style](script(self));
      await (await Task.start(work, { name: "task" })).result();
      expect(seen).toEqual([deadlock]);
    });

    // Only a generator is known to be waiting. For async code, this timeout comes before the grace is over.
    const refusal = style === "async" ? failure("timeout") : deadlock;
    const soon = { timeout: 20 };

    for (const [kind, define] of Object.entries(KINDS)) {
      check(`a ${kind} can't wait for the stop of a supervisor above it, which goes on (${style})`, async (sim) => {
        const seen = [];
        const Subject = define({ terminate: () => void seen.push("terminate") });
        const inner = Supervisor.child({ children: [Subject.child(undefined, { name: "subject" })] });
        const top = await Supervisor.start({ children: [inner] });
        Subject.at("subject").cast("run", ({ self }) => waiter(style, () => top.stop("normal", soon), seen)(self));
        expect(await exited(top.pid)).toBe("normal");
        expect([seen, warnings(sim)]).toEqual([[refusal, "terminate"], []]);
      });

      check(`shutdown() from a ${kind}'s handler runs every terminate (${style})`, async (sim) => {
        const [seen, ended] = [[], []];
        const Subject = define({ terminate: ({ self }) => void ended.push(self) });
        const [older, subject, newer] = [await Subject.start(), await Subject.start(), await Subject.start()];
        subject.cast("run", ({ self }) => waiter(style, () => shutdown(), seen)(self));
        await exited(older.pid);
        await sim.settle();
        expect(new Set(ended)).toEqual(new Set([older.pid, subject.pid, newer.pid]));
        expect([seen, warnings(sim)]).toEqual([[style === "async" ? { notAnError: undefined } : deadlock], []]);
      });
    }

    check(`a pool's job can't wait for the pool's stop, which goes on (${style})`, async () => {
      const seen = [];
      const pool = await Pool.start({ size: 1, worker: Server.child() });
      await pool.run((_worker, self) => waiter(style, () => pool.stop("normal", soon), seen)(self));
      expect([seen, await exited(pool.pid)]).toEqual([[refusal], "normal"]);
    });

    check(`shutdown() from a pool's job runs every terminate (${style})`, async (sim) => {
      const [seen, ended] = [[], []];
      const Subject = KINDS.server({ terminate: () => void ended.push("terminate") });
      const older = await Subject.start();
      const pool = await Pool.start({ size: 1, worker: Subject.child() });
      await outcome(pool.run((_worker, self) => waiter(style, () => shutdown({ timeout: 2000 }), seen)(self)));
      await exited(older.pid);
      await sim.settle();
      expect([ended.length, warnings(sim)]).toEqual([2, []]);
      expect(seen).toEqual([style === "async" ? { notAnError: undefined } : deadlock]);
    });
  }

  check("an async handler that awaits its own stop gets deadlock after a grace", async (sim) => {
    const seen = [];
    const server = await Server.start();
    server.cast("run", ({ self }) => waiter("async", () => server.stop(), seen)(self));
    expect([await exited(server.pid), seen]).toEqual(["normal", [deadlock]]);
    expect(warnings(sim)).toEqual([]);
  });

  const ENDS = { "its own stop": (server) => server.stop(), "shutdown()": () => shutdown() };
  for (const [name, end] of Object.entries(ENDS)) {
    check(`an async handler may race ${name} against a delay, and still replies`, async (sim) => {
      const seen = [];
      const server = await KINDS.server({ terminate: () => void seen.push("terminate") }).start();
      let ended: Promise<void>;
      const reply = await server.call("run", async ({ self }) => {
        await self.pause();
        ended = end(server);
        seen.push(await Promise.race([ended, self.sleep(20).then(() => "delay")]));
        return "reply";
      });
      await ended;
      expect([reply, seen, sim.logs]).toEqual(["reply", ["delay", "terminate"], []]);
    });
  }

  check("a handler may wait for the stop of another tree, or ask for its own without waiting", async () => {
    const own = await Supervisor.start({ children: [Server.child(undefined, { name: "subject" })] });
    const other = await Supervisor.start({ children: [Server.child()] });
    let stopped: Promise<unknown>;
    await Server.at("subject").call("run", async (ctx) => {
      await other.stop();
      stopped = outcome(own.stop());
      await ctx.self.sleep(1);
    });
    expect(await stopped).toBe(undefined);
  });
});

simulated("a race with its own stop that ends within the grace doesn't fail", async (sim) => {
  const server = await Server.start();
  const race = async ({ self }) => {
    await self.pause();
    return await Promise.race([server.stop(), sim.sleep(1799).then(() => "delay")]);
  };
  expect([await server.call("run", race), await exited(server.pid)]).toEqual(["delay", "normal"]);
});

simulated("a generator can't wait for its own exit, or its own removal", async (sim) => {
  const seen = [];
  const [ordered, dynamic] = [await Supervisor.start({ children: [] }), await DynamicSupervisor.start()];
  const [one, other] = [await ordered.startChild(Server.child()), await dynamic.startChild(Server.child())];
  const waits = [
    [one, () => exited(one.pid)],
    [one, () => ordered.terminateChild("Subject")],
    [other, () => dynamic.terminateChild(other.pid)],
  ];
  for (const [server, wait] of waits) server.cast("run", ({ self }) => waiter("generator", wait, seen)(self));
  await Promise.all([exited(one.pid), exited(other.pid)]);
  expect([seen, sim.now()]).toEqual([[deadlock, deadlock, deadlock], 0]);
});

test("Task.map starts nothing after shutdown(), and a later one works", async () => {
  const begun = [];
  async function work(item, self: Self) {
    begun.push(item);
    if (item > 0) await self.sleep(60_000);
  }
  async function consume(items) {
    for await (const _ of Task.map(items, work, { concurrency: 2, settled: true }));
  }
  const ended = outcome(consume([1, 2, 3, 4, 5]));
  await settle();
  await shutdown();
  expect([await ended, begun, processes()]).toEqual([failure("exited"), [1, 2], []]);
  await consume([0]);
  expect(begun).toEqual([1, 2, 0]);
});
