import { exited, send, sendExit, shutdown, spawnWith } from "beamish";
import { reply, Supervisor } from "beamish/otp";
import { describe, expect, test } from "vitest";
import { program } from "../../actors/test/support.ts";
import { abortedIn, failure, KINDS, outcome, simulated, timerCount, warnings } from "./subjects.ts";

const charge = (sim, ms) => (ctx) => {
  const from = ctx.defer();
  void sim.sleep(ms).then(() => reply(from, "charged"));
  return from;
};

describe.each(Object.entries(KINDS))("a %s", (_kind, define) => {
  const STOPS = {
    "stop()": (subject) => subject.stop(),
    "ctx.stop()": (subject) => subject.cast("run", (ctx) => ctx.stop()),
    "its supervisor's stop": (_subject, supervisor) => supervisor.stop(),
    "shutdown()": () => shutdown(),
  };
  for (const [how, stop] of Object.entries(STOPS)) {
    simulated(`gives its deferred replies before terminate, on ${how}`, async (sim) => {
      const ends = [];
      const Subject = define({ drain: 1000, terminate: () => void ends.push(sim.now()) });
      const supervisor = await Supervisor.start({ children: [] });
      const subject = await supervisor.startChild(Subject.child(undefined, { restart: "temporary" }));
      const { pid } = subject;
      const charges = Promise.all([20, 50].map((ms) => subject.call("run", charge(sim, ms))));
      await Promise.all([stop(subject, supervisor), exited(pid)]);
      expect([await charges, ends, warnings(sim), timerCount(pid)]).toEqual([["charged", "charged"], [50], [], 0]);
    });

    simulated(`outlives the crash of a linked worker in a drain that began with ${how}`, async (sim) => {
      const ends = [];
      const Subject = define({ drain: 1000, terminate: () => void ends.push(sim.now()) });
      const supervisor = await Supervisor.start({ children: [] });
      const crashSoon = (ctx) =>
        void spawnWith({ link: ctx.self }, (self) => self.sleep(10).then(() => self.exit("boom")));
      const subject = await supervisor.startChild(Subject.child(crashSoon, { restart: "temporary" }));
      const healthy = outcome(subject.call("run", charge(sim, 50)));
      await Promise.all([stop(subject, supervisor), exited(subject.pid)]);
      expect([await healthy, ends]).toEqual(["charged", [50]]);
    });
  }

  for (const [when, timeout] of [
    ["before the stop", 10],
    ["during the drain", 50],
  ]) {
    simulated(`waits for the reply to a caller that timed out ${when}`, async (sim) => {
      const subject = await define({ drain: 1000 }).start();
      const call = outcome(subject.call("run", charge(sim, 100), { timeout }));
      await sim.sleep(30);
      await subject.stop();
      expect([await call, sim.now(), warnings(sim)]).toEqual([failure("timeout"), 100, []]);
    });
  }

  simulated("doesn't wait for a reply whose caller gave up a whole drain ago", async (sim) => {
    const subject = await define({ drain: 1000 }).start();
    await outcome(subject.call("run", (ctx) => ctx.defer(), { timeout: 10 }));
    await sim.sleep(1000);
    await subject.stop();
    expect([sim.now(), warnings(sim)]).toEqual([1010, []]);
  });

  simulated("handles plain messages and casts meanwhile, refuses new calls, and keeps its reason", async (sim) => {
    const subject = await define({ drain: Infinity }).start();
    const froms = [];
    const calls = [1, 2].map(() => outcome(subject.call("run", (ctx) => void froms.push(ctx.defer()))));
    subject.cast("run", (ctx) => ctx.stop({ shutdown: "first" }));
    await expect(subject.call("run", () => froms.push("new"))).rejects.toEqual(failure("exited", "stopping"));
    const again = subject.stop("shutdown");
    send(subject.pid, () => reply(froms[0], "by message"));
    subject.cast("run", async () => reply(froms[1], await sim.sleep(5).then(() => "by cast")));
    await again;
    expect([await Promise.all(calls), froms.length]).toEqual([["by message", "by cast"], 2]);
    expect(await exited(subject.pid)).toEqual({ shutdown: "first" });
  });

  simulated("gives up after its drain, which its supervisor allows for", async (sim) => {
    const ends = [];
    const Subject = define({ drain: 8000, terminate: () => sim.sleep(4000).then(() => void ends.push(sim.now())) });
    const supervisor = await Supervisor.start({ children: [Subject.child(undefined, { name: "subject" })] });
    const never = outcome(Subject.at("subject").call("run", (ctx) => ctx.defer(), { timeout: Infinity }));
    await supervisor.stop();
    expect([await never, ends]).toEqual([failure("exited"), [12_000]]);
    expect(warnings(sim)).toEqual([expect.stringContaining("not given in 8000 ms")]);
  });

  simulated("doesn't wait for calls that it has let go of, when their callers gave up", async (sim) => {
    const subject = await define({ drain: 1000 }).start();
    const letGo = (ctx) => {
      const from = ctx.defer();
      ctx.signal.addEventListener("abort", () => reply(from, "too late"));
      return from;
    };
    const never = (options) => outcome(subject.call("run", letGo, options));
    await never({ timeout: 1 });
    const calls = [never({ timeout: 5 }), never({ signal: abortedIn(sim, 9) })];
    await subject.stop();
    expect([sim.now(), await Promise.all(calls)]).toEqual([10, [failure("timeout"), failure("cancelled")]]);
  });

  simulated("doesn't drain by default, nor on a crash or a kill, even in the midst of a drain", async (sim) => {
    const crash = (subject) => subject.cast("run", () => Promise.reject(new Error("boom")));
    const kill = (subject) => sendExit(subject.pid, "kill");
    const stop = (subject) => subject.cast("run", (ctx) => ctx.stop());
    for (const [drain, ...steps] of [
      [undefined, stop],
      [50, crash],
      [50, kill],
      [50, stop, crash],
      [50, stop, kill],
    ]) {
      const subject = await define({ drain }).start();
      const call = outcome(subject.call("run", (ctx) => ctx.defer()));
      for (const step of steps) {
        await sim.settle();
        step(subject);
      }
      expect([await call, sim.now(), timerCount(subject.pid)]).toEqual([failure("exited"), 0, 0]);
    }
  });

  test.each([NaN, "5", {}])("refuses a drain of %o", (drain) => {
    expect(() => define({ drain })).toThrow(failure("invalid_argument", "drain"));
  });
});

simulated("a machine's postponed call is answered during the drain", async (sim) => {
  const machine = await KINDS.machine({ drain: 1000 }).start();
  const call = machine.call("run", (ctx) => (ctx.state === "a" ? ctx.postpone() : "in b"));
  const stopped = machine.stop();
  await sim.sleep(5);
  machine.cast("run", (ctx) => ctx.goto("b"));
  expect([await call, await stopped, sim.now()]).toEqual(["in b", undefined, 5]);
});

test.skipIf(process.platform === "win32")("a deferred charge survives SIGTERM", () => {
  const { stdout } = program(`
    import { defineServer, reply, runApplication } from "beamish/otp";
    const Payments = defineServer({
      name: "Payments",
      drain: 5000,
      init() {},
      calls: {
        charge(ctx) {
          const from = ctx.defer();
          process.once("SIGTERM", () => setTimeout(() => reply(from, "charged"), 50));
          process.kill(process.pid, "SIGTERM");
          return from;
        },
      },
      terminate: () => new Promise((resolve) => setImmediate(resolve)).then(() => console.log("terminated")),
    });
    await runApplication({ children: [Payments.child(undefined, { name: "payments" })] });
    console.log(await Payments.at("payments").call("charge"));
  `);
  expect(stdout).toBe("charged\nterminated");
});
