import { configure, events, exited, inspect, metrics, send, sendExit } from "beamish";
import { defineMachine } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { boom } from "./workers.ts";

const postpone = (ctx) => ctx.postpone();
const times = (count: number, make) => Array.from({ length: count }, (_, n) => make(n));

/** Postpones every visit until it is opened, and then hands each to `visit`. */
function startGate(visit = (_ctx, n) => n, enter = () => {}) {
  return defineMachine({
    name: "Gate",
    init: () => ({ state: "shut", data: 0 }),
    states: {
      shut: { calls: { visit: postpone }, casts: { visit: postpone, open: (ctx) => ctx.goto("open") }, info: postpone },
      open: { enter, calls: { visit }, casts: { visit }, info: visit },
    },
  }).start();
}

describe("every postponed call settles at once", () => {
  const endings = {
    "is killed": (ctx) => sendExit(ctx.self, "kill"),
    stops: (ctx) => ctx.stop(),
    exits: (ctx) => ctx.self.exit("shutdown"),
    throws: boom,
  };

  test.each(Object.entries(endings))("when the machine %s during the replay", (_, end) =>
    simulate(
      async (sim) => {
        const gate = await startGate((ctx, n) => (n === 50 ? end(ctx) : n));
        const calls = Promise.allSettled(times(100, (n) => gate.call("visit", n)));
        gate.cast("open");
        const outcomes = (await calls).map((outcome) => outcome.reason?.code ?? outcome.value);
        expect(outcomes.slice(0, 50)).toEqual(times(50, (n) => n));
        expect(outcomes.slice(51)).toEqual(times(49, () => "exited"));
        expect(sim.now()).toBe(0);
      },
      { allowCrashes: true },
    ),
  );

  test.each(Object.entries(endings))("when the machine %s in enter", (_, end) =>
    simulate(
      async () => {
        const gate = await startGate(undefined, end);
        const calls = Promise.allSettled(times(3, (n) => gate.call("visit", n)));
        gate.cast("open");
        expect((await calls).map(({ reason }) => reason?.code)).toEqual(times(3, () => "exited"));
      },
      { allowCrashes: true },
    ),
  );

  test.each([
    ["plain", (_ctx, n) => n],
    ["async", async (ctx, n) => ctx.self.pause().then(() => n)],
    [
      "generator",
      function* (ctx, n) {
        yield* ctx.self.pause();
        return n;
      },
    ],
  ])("wherever a kill lands among %s handlers, and each event is handled or a dead letter", async (_, handler) => {
    let cutShort = 0;
    for (let seed = 1; seed <= 30; seed++) {
      const scenario = async (sim) => {
        const seen = [];
        events.on("deadLetter", ({ message }) => message.request === "visit" && seen.push(message.payload));
        sim.allowKills(false);
        const gate = await startGate((ctx, n) => {
          seen.push(n);
          return handler(ctx, n);
        });
        const calls = Promise.allSettled(times(10, (n) => gate.call("visit", n)));
        await sim.settle();
        sim.allowKills(true);
        gate.cast("open");
        if ((await calls).some(({ status }) => status === "rejected")) cutShort++;
        expect(sim.now()).toBe(0);
        expect(seen.sort()).toEqual(times(10, (n) => n));
      };
      await simulate(scenario, { seed, kill: ["Gate"] });
    }
    expect(cutShort).toBeGreaterThan(0);
  });
});

test("postponed events are dead letters when their machine exits, oldest first", () =>
  simulate(async (sim) => {
    const lost = [];
    events.on("deadLetter", ({ message, reason }) => lost.push([message.payload ?? message, reason]));
    const gate = await startGate();
    gate.cast("visit", "first");
    send(gate.pid, "second");
    await sim.settle();
    gate.cast("visit", "third");
    sendExit(gate.pid, "kill");
    await exited(gate.pid);
    expect(lost).toEqual(["first", "second", "third"].map((which) => [which, "exited"]));
  }));

test("postponed events show in inspect, metrics and longMailbox", () =>
  simulate(async (sim) => {
    configure({ longMailbox: 10 });
    const lengths = [];
    events.on("longMailbox", ({ length }) => lengths.push(length));
    const gate = await startGate();
    for (let n = 0; n < 20; n++) {
      gate.cast("visit", n);
      await sim.settle();
    }
    expect(lengths).toEqual([11]);
    expect(inspect(gate.pid)).toMatchObject({ mailboxLength: 20, postponed: 20 });
    expect(metrics()).toMatchObject({ queuedMessages: 20, longestMailboxes: [{ mailboxLength: 20 }] });
    gate.cast("open");
    await sim.settle();
    expect(inspect(gate.pid).mailboxLength).toBe(0);
    expect(inspect(gate.pid)).not.toHaveProperty("postponed");
  }));

test("init and enter can insert events, which come before postponed ones", () =>
  simulate(async () => {
    const notes = [];
    const note = (_ctx, text) => void notes.push(text);
    const machine = await defineMachine({
      name: "Notes",
      async init(_arg, ctx) {
        await ctx.self.pause();
        ctx.insert("note", "from init");
        return { state: "first", data: 0 };
      },
      states: {
        first: { enter: () => note(null, "entered"), casts: { later: postpone, next: (ctx) => ctx.goto("second") } },
        second: {
          enter(ctx) {
            ctx.insert("note", "from enter");
            ctx.insert("note", "again");
          },
          casts: { later: note },
        },
      },
      anyState: { casts: { note } },
    }).start();
    machine.cast("later", "postponed");
    machine.cast("next");
    machine.cast("note", "mail");
    await machine.stop();
    expect(notes).toEqual(["entered", "from init", "from enter", "again", "postponed", "mail"]);
  }));
