import { exited, send, sendExit } from "beamish";
import { defineMachine, reply, Supervisor, sys } from "beamish/otp";
import { simulate } from "beamish/testing";
import { expect, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";

const logs = freshRuntime();

/** Runs whatever a test hands it, and notes every entry, timeout and note in its data. */
const Runner = defineMachine({
  name: "Runner",
  init: (journal = []) => ({ state: "a", data: journal }),
  states: {
    a: { calls: { inB: (ctx) => ctx.postpone() }, info: (ctx) => ctx.postpone() },
    b: {
      calls: { inB: (ctx, work) => work(ctx), onlyB() {} },
      enter: (ctx, previous) => ctx.data.push(`b from ${previous}`),
    },
  },
  anyState: {
    calls: { run: (ctx, work) => work(ctx) },
    casts: { note: (ctx, note) => ctx.data.push(note) },
    info: (ctx, note) => ctx.data.push(note),
    timeout: (ctx, timeout) => ctx.data.push(timeout),
  },
  terminate: (ctx, reason) => ctx.data.push([ctx.state, reason]),
  formatState: ({ state }) => state,
});

const toB = (ctx) => ctx.goto("b");

test("postponed calls and messages are handled in order after the state changes, and an undefined reply counts", async () => {
  const journal = [];
  const machine = await Runner.start(journal);
  const calls = [machine.call("inB", (ctx) => ctx.data.push("call")), machine.call("inB", () => {})];
  send(machine.pid, "message");
  await machine.call("run", (ctx) => ctx.goto("a"));
  expect(journal).toEqual([]);
  machine.call("run", toB);
  machine.cast("note", "later");
  expect(await Promise.all(calls)).toEqual([2, undefined]);
  await settle();
  expect(journal).toEqual(["b from a", "call", "message", "later"]);
});

test("a postponed call can be deferred or refused when its turn comes", async () => {
  const machine = await Runner.start();
  const deferred = machine.call("inB", (ctx) => {
    const from = ctx.defer();
    setImmediate(() => reply(from, "late"));
    return from;
  });
  const refused = machine.call("inB", (ctx) => ctx.fail("no"));
  machine.call("run", toB);
  expect(await Promise.allSettled([deferred, refused])).toMatchObject([{ value: "late" }, { reason: "no" }]);
});

test("postponed calls fail when the machine exits, and a crash report names the replayed event", async () => {
  const journal = [];
  const machine = await Runner.start(journal);
  const cause = new Error("boom");
  const calls = Promise.allSettled([machine.call("inB", () => Promise.reject(cause)), machine.call("inB")]);
  await machine.call("run", toB);
  expect(await calls).toMatchObject(Array(2).fill({ reason: { code: "exited", cause } }));
  expect(journal.at(-1)).toEqual(["b", cause]);
  expect(logs).toMatchObject([{ server: "Runner", state: '"b"', lastMessage: expect.stringContaining("inB") }]);
});

test("a request that the present state can't handle is refused, and the machine lives", async () => {
  const machine = await Runner.start();
  await expect(machine.call("onlyB")).rejects.toMatchObject({
    code: "unknown_request",
    message: expect.stringContaining('state "a"'),
  });
  expect(await sys.getState(machine)).toEqual({ state: "a", data: [] });
});

test("a state timeout outlasts events but not its state, unless it was set in the transition", () =>
  simulate(async (sim) => {
    const [staying, leaving, arriving] = [[], [], []];
    const [stays, leaves, arrives] = await Promise.all(
      [staying, leaving, arriving].map((journal) => Runner.start(journal)),
    );
    for (const machine of [stays, leaves]) machine.call("run", (ctx) => ctx.setStateTimeout(20, "old"));
    stays.cast("note", "event");
    leaves.call("run", toB);
    arrives.call("run", (ctx) => {
      ctx.setStateTimeout(25, "new");
      toB(ctx);
    });
    await sim.sleep(19).then(sim.settle);
    expect(staying).toEqual(["event"]);
    await sim.sleep(1).then(sim.settle);
    expect([staying.length, arriving]).toEqual([2, ["b from a"]]);
    await sim.sleep(5).then(sim.settle);
    expect(arriving).toEqual(["b from a", { kind: "state", payload: "new" }]);
    await sim.sleep(3_600_000);
    expect([staying, leaving]).toEqual([["event", { kind: "state", payload: "old" }], ["b from a"]]);
  }));

test("any event cancels an event timeout, and only its name a named one", () =>
  simulate(async (sim) => {
    const journal = [];
    const machine = await Runner.start(journal);
    machine.call("run", (ctx) => {
      ctx.setEventTimeout(10, "cancelled");
      for (const name of ["cancelled", "replaced", "state"]) ctx.setNamedTimeout(name, 15, 1);
    });
    await machine.call("run", (ctx) => {
      toB(ctx);
      ctx.setNamedTimeout("cancelled", Infinity);
      ctx.setNamedTimeout("replaced", 20, 2);
      ctx.setEventTimeout(5, "quiet");
    });
    const firedAt = [];
    while (sim.now() < 100) {
      await sim.sleep(1).then(sim.settle);
      if (journal.length > firedAt.length + 1) firedAt.push(sim.now());
    }
    expect(firedAt).toEqual([5, 15, 20]);
    expect(journal.slice(1)).toEqual([
      { kind: "event", payload: "quiet" },
      { kind: "named", name: "state", payload: 1 },
      { kind: "named", name: "replaced", payload: 2 },
    ]);
  }));

test("a timeout that is cancelled after it has fired is never handled", () =>
  simulate(async (sim) => {
    const journal = [];
    const machine = await Runner.start(journal);
    await machine.call("run", async (ctx) => {
      ctx.setNamedTimeout("late", 1);
      await sim.sleep(10);
      ctx.setNamedTimeout("late", Infinity);
    });
    await sim.settle();
    expect(journal).toEqual([]);
  }));

test("a timeout of 0 comes after inserted events, and before the mailbox", async () => {
  const journal = [];
  const machine = await Runner.start(journal);
  machine.call("run", (ctx) => {
    ctx.setStateTimeout(0, "zero");
    ctx.insert("note", "inserted");
  });
  machine.cast("note", "mail");
  await settle();
  expect(journal).toEqual(["inserted", { kind: "state", payload: "zero" }, "mail"]);
});

test.each([
  [(ctx) => ctx.goto("toString"), '"a", "b", but got "toString"'],
  [(ctx) => ctx.insert("nope"), '"note", but got "nope"'],
  [(ctx) => ctx.setStateTimeout(Number.NaN), "milliseconds"],
])("a wrong action crashes the machine, and says why", async (work, why) => {
  const machine = await Runner.start();
  await expect(machine.call("run", work)).rejects.toThrow(why);
});

test("a wrong definition or first state is refused, and enter can't change the state", async () => {
  const init = () => ({ state: "a" });
  expect(() => defineMachine({ name: "M", init, states: {} })).toThrow("at least one state");
  expect(() => defineMachine({ name: "M", init, states: { a: { call: {} } } })).toThrow(
    'state "a": unknown option "call"',
  );
  await expect(defineMachine({ name: "M", init, states: { b: {} } }).start()).rejects.toMatchObject({
    code: "start_failed",
  });
  const machine = await defineMachine({ name: "M", init, states: { a: { enter: (ctx) => ctx.goto("a") } } }).start();
  expect(await exited(machine.pid)).toMatchObject({ code: "invalid_argument" });
});

test("a machine can be supervised, and found by its name", async () => {
  await Supervisor.start({ children: [Runner.child([], { name: "machine" })] });
  const machine = Runner.at("machine");
  await machine.call("run", toB);
  sendExit(machine.pid, "kill");
  await settle();
  expect(await machine.call("run", (ctx) => ctx.state)).toBe("a");
});
