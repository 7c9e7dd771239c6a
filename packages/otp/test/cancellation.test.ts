import { exited, isAlive, processes, type Self, sendExit, spawn, whereis } from "beamish";
import { defineMachine, defineServer, reply, Supervisor, sys, Task, upgrade } from "beamish/otp";
import { describe, expect } from "vitest";
import {
  abortedIn,
  caught,
  errors,
  failure,
  hookCount,
  inBothStyles,
  KINDS,
  listenerCount,
  Machine,
  outcome,
  Server,
  simulated,
  timerCount,
} from "./subjects.ts";

const untilAborted = ({ signal }) =>
  new Promise((_resolve, reject) => signal.addEventListener("abort", () => reject(signal.reason)));

describe.each(Object.entries(KINDS))("a %s", (_kind, define) => {
  const Subject = define();

  simulated("never handles queued calls that were cancelled, but does one that timed out", async (sim) => {
    const subject = await Subject.start();
    const begun = [];
    const bid = (n) => async () => {
      begun.push(n);
      await sim.sleep(10);
      return n;
    };
    const signal = abortedIn(sim, 15, "left");
    const bids = Array.from({ length: 20 }, (_, n) => outcome(subject.call("run", bid(n), { signal })));
    const late = outcome(subject.call("run", bid("late"), { timeout: 1 }));
    expect(listenerCount(signal)).toBe(1);
    expect(await Promise.all(bids)).toMatchObject([0, ...Array(19).fill({ code: "cancelled", cause: "left" })]);
    await subject.call("run", () => {});
    expect([begun, await late]).toEqual([[0, 1, "late"], failure("timeout")]);
    expect([listenerCount(signal), timerCount(subject.pid), errors(sim)]).toEqual([0, 0, []]);
  });

  inBothStyles("has ctx.signal abort when the caller cancels or times out, and lives on", function* (_self, sim) {
    const subject = yield Subject.start();
    for (const [code, options] of [
      ["cancelled", { signal: abortedIn(sim, 5) }],
      ["timeout", { timeout: 5 }],
    ]) {
      let signal: AbortSignal;
      const work = (ctx) => {
        signal = ctx.signal;
        return untilAborted(ctx);
      };
      expect(yield* caught(subject.call("run", work, options))).toEqual(failure(code));
      expect(signal.reason).toEqual(failure(code));
    }
    expect([yield subject.call("run", (ctx) => ctx.signal.aborted), errors(sim)]).toEqual([false, []]);
  });

  simulated("has it abort when it exits, for a call, a deferred call and a cast, but not on a reply", async (sim) => {
    const subject = await Subject.start();
    const signals = [];
    const note = (ctx) => void signals.push(ctx.signal);
    await subject.call("run", note);
    subject.cast("run", note);
    const deferred = outcome(subject.call("run", (ctx) => note(ctx) ?? ctx.defer()));
    const running = outcome(subject.call("run", (ctx) => note(ctx) ?? sim.sleep(50)));
    await sim.settle();
    expect(signals.map(({ aborted }) => aborted)).toEqual([false, false, false, false]);
    sendExit(subject.pid, "kill");
    await Promise.all([deferred, running]);
    expect(signals.map(({ reason }) => reason?.code)).toEqual(["exited", "exited", "exited", "exited"]);
  });

  simulated("survives what aborted work throws, and no other error", async (sim) => {
    const [subject, other] = [await Subject.start(), await Server.start()];
    const late = (then) => async (ctx) => {
      await sim.sleep(5);
      return then(ctx.signal);
    };
    const ways = [
      (signal) => signal.throwIfAborted(),
      (signal) => other.call("run", () => {}, { signal }),
      (signal) => Promise.reject(new Error("query failed", { cause: signal.reason })),
      () => Promise.reject(new DOMException("aborted", "AbortError")),
    ];
    for (const way of ways) await outcome(subject.call("run", late(way), { timeout: 1 }));
    expect(await subject.call("run", () => "alive")).toBe("alive");
    const bug = late(() => Promise.reject(new Error("a bug")));
    await outcome(subject.call("run", bug, { timeout: 1 }));
    expect(await exited(subject.pid)).toMatchObject({ message: "a bug" });
    await expect(other.call("run", late(ways[3]))).rejects.toEqual(failure("exited"));
  });

  simulated("forgets a deferred call that is cancelled, and its late reply goes nowhere", async (sim) => {
    const subject = await Subject.start();
    const hooks = hookCount(subject.pid);
    let from: unknown;
    const call = subject.call("run", (ctx) => (from = ctx.defer()), { signal: abortedIn(sim, 1) });
    await expect(call).rejects.toEqual(failure("cancelled"));
    reply(from, "late");
    expect([hookCount(subject.pid), await subject.call("run", () => "own")]).toEqual([hooks, "own"]);
  });

  simulated("whose start is cancelled is gone with its name, and spares its starter", async (sim) => {
    const starter = sim.probe();
    const options = { name: "subject", link: starter.pid, signal: abortedIn(sim, 1) };
    await expect(Subject.start(() => sim.sleep(50), options)).rejects.toEqual(failure("cancelled"));
    expect([whereis("subject"), isAlive(starter.pid), errors(sim)]).toEqual([undefined, true, []]);
    await starter.expectNothing(100);
    const signal = abortedIn(sim, 1);
    const started = await Subject.start(undefined, { signal });
    await sim.sleep(2);
    expect([isAlive(started.pid), listenerCount(signal)]).toEqual([true, 0]);
  });
});

simulated("a postponed call that is cancelled is not handled in the next state", async (sim) => {
  const machine = await Machine.start();
  const states = [];
  const work = (ctx) => states.push(ctx.state) && ctx.state === "a" && ctx.postpone();
  await expect(machine.call("run", work, { signal: abortedIn(sim, 1) })).rejects.toEqual(failure("cancelled"));
  await machine.call("run", (ctx) => ctx.goto("b"));
  await sim.settle();
  expect(states).toEqual(["a"]);
});

for (const when of ["at once", "later"]) {
  simulated(`a machine's handler that its signal cuts short ${when} makes no transition`, async (sim) => {
    const seen = [];
    const Auction = defineMachine({
      name: "Auction",
      init: () => ({ state: "open", data: null }),
      states: { open: { enter: (ctx) => ctx.setStateTimeout(100, "ends") }, charging: {} },
      anyState: {
        calls: {
          charge(ctx) {
            ctx.goto("charging");
            ctx.setStateTimeout(20, "charge overdue");
            ctx.insert("note");
            ctx.setNamedTimeout("audit", 0, "audit");
            return when === "later" ? untilAborted(ctx) : ctx.signal.throwIfAborted();
          },
        },
        casts: { note: () => void seen.push("inserted"), nap: (ctx) => ctx.self.sleep(2) },
        timeout: (ctx, { payload }) => void seen.push(`${payload} when ${ctx.state} at ${sim.now()}`),
      },
    });
    const auction = await Auction.start();
    auction.cast("nap");
    const timeout = when === "later" ? 5 : 1;
    await expect(auction.call("charge", undefined, { timeout })).rejects.toEqual(failure("timeout"));
    await sim.sleep(200);
    expect(seen).toEqual([expect.stringContaining("audit when open"), "ends when open at 100"]);
  });
}

simulated("ctx.signal aborts when a generator that called is killed", async (sim) => {
  const server = await Server.start();
  const caller = spawn(function* (_self: Self) {
    yield* server.call("run", untilAborted);
  });
  await sim.settle();
  sendExit(caller, "kill");
  expect(await server.call("run", () => sim.now())).toBe(0);
});

simulated("an aborted signal begins nothing, and what isn't a signal is refused", async (sim) => {
  const begun = [];
  const begin = () => void begun.push("begun");
  const [server, task] = [await Server.start(), await Task.start(() => 1)];
  const probe = sim.probe();
  await sim.settle();
  const before = processes();
  const waits = [
    (options) => server.call("run", begin, options),
    (options) => server.stop("normal", options),
    (options) => task.result(options),
    (options) => Server.start(begin, options),
    (options) => Supervisor.start({ children: [Server.child(begin)] }, options),
    (options) => Task.start(begin, options),
    (options) => sys.getState(server, options),
    (options) => sys.replaceState(server, begin, options),
    (options) => sys.suspend(server, options),
    (options) => sys.resume(server, options),
    (options) => upgrade(KINDS.server(), KINDS.server(), options),
    (options) => probe.expectMessage(undefined, options),
  ];
  for (const wait of waits) {
    await expect(wait({ signal: AbortSignal.abort("why") })).rejects.toMatchObject({ code: "cancelled", cause: "why" });
    await expect(wait({ signal: {} })).rejects.toEqual(failure("invalid_argument", "an AbortSignal"));
  }
  await server.call("run", () => {});
  expect([begun, processes()]).toEqual([[], before]);
});

simulated("cancelling stop or result ends only the wait", async (sim) => {
  const server = await KINDS.server({ terminate: () => sim.sleep(10) }).start();
  const task = await Task.start(() => sim.sleep(10).then(() => "done"));
  const signal = abortedIn(sim, 1);
  const waits = [server.stop("normal", { signal }), task.result({ signal })].map(outcome);
  expect(await Promise.all(waits)).toEqual([failure("cancelled"), failure("cancelled")]);
  expect([await exited(server.pid), await task.result()]).toEqual(["normal", "done"]);
});

simulated("a cancelled sys request is not carried out, and a cancelled expectation takes nothing", async (sim) => {
  const [server, probe] = [await Server.start(() => 1), sim.probe()];
  server.cast("run", () => sim.sleep(10));
  const signal = abortedIn(sim, 1);
  const waits = [sys.replaceState(server, () => 2, { signal }), probe.expectMessage(undefined, { signal })];
  expect(await Promise.all(waits.map(outcome))).toEqual([failure("cancelled"), failure("cancelled")]);
  expect([await sys.getState(server), timerCount(server.pid)]).toEqual([1, 0]);
});

simulated("a task's signal cancels its whole run, and is let go when it ends", async (sim) => {
  const signal = abortedIn(sim, 5, "why");
  await (await Task.start(() => 1, { signal })).result();
  expect(listenerCount(signal)).toBe(0);
  const task = await Task.start((self) => self.sleep(100), { signal });
  await expect(task.result()).rejects.toMatchObject({ code: "cancelled", cause: "why" });
  expect([sim.now(), listenerCount(signal), errors(sim)]).toEqual([5, 0, []]);
});

simulated("a cancelled start of a tree leaves none of it", async (sim) => {
  const before = processes();
  const children = [Server.child(undefined, { id: "a" }), Server.child((ctx) => ctx.self.sleep(50), { id: "b" })];
  await expect(Supervisor.start({ children }, { signal: abortedIn(sim, 1) })).rejects.toEqual(failure("cancelled"));
  await sim.sleep(100);
  expect(processes()).toEqual(before);
});

simulated("a cancelled upgrade changes nothing, and frees the servers", async (sim) => {
  const version = (n, extra) => defineServer({ name: "V", init: () => 0, calls: { version: () => n }, ...extra });
  const [one, two] = [version(1), version(2, { migrate: () => sim.sleep(50) })];
  const server = await one.start();
  await expect(upgrade(one, two, { signal: abortedIn(sim, 1) })).rejects.toEqual(failure("cancelled"));
  expect([await server.call("version"), sim.now()]).toEqual([1, 1]);
  await sim.sleep(100);
  expect([await server.call("version"), await sys.getState(server)]).toEqual([1, 0]);
});
