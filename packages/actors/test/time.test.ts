/** Times in the past, `now()`, and ticks that don't pile up. */

import { inspect, now, type Self, send, sendAfter, sendEvery, sendExit, spawnWith, TIMEOUT } from "beamish";
import { defineMachine, defineServer, Registry, Supervisor } from "beamish/otp";
import { expect, test } from "vitest";
import { failure, idle } from "./support.ts";
import { errors, inBothStyles, outcome, simulated, timerCount } from "./virtual.ts";

test("now() is the wall clock", () => {
  const [before, time, after] = [Date.now(), now(), Date.now()];
  expect(before <= time && time <= after).toBe(true);
});

inBothStyles("a time in the past is now, but NaN is no time", function* (self, sim) {
  yield self.sleep(7);
  yield self.sleep(-5);
  expect(yield self.receive({ timeout: -Infinity })).toBe(TIMEOUT);
  sendAfter(-1, self, "due");
  expect([yield self.receive(), now(), sim.now()]).toEqual(["due", 7, 7]);
  for (const bad of [() => self.sleep(NaN), () => sendAfter(NaN, self, 1), () => sendEvery(-1, self, 1)]) {
    expect(bad).toThrow(failure("invalid_argument"));
  }
});

simulated("a machine that restarts after its deadline times out at once", async (sim) => {
  const Auction = defineMachine({
    name: "Auction",
    init: (endsAt: number) => ({ state: "open", data: endsAt }),
    states: {
      open: { enter: (ctx) => ctx.setStateTimeout(ctx.data - now()), timeout: (ctx) => ctx.goto("closed") },
      closed: {},
    },
    anyState: { calls: { state: (ctx) => ctx.state } },
  });
  await Supervisor.start({ children: [Auction.child(now() + 100, { name: "auction" })] });
  const auction = Auction.at("auction");
  expect(await auction.call("state")).toBe("open");
  await sim.sleep(500);
  sendExit(auction.pid, "kill");
  await sim.settle();
  expect([await auction.call("state"), errors(sim).length]).toEqual(["closed", 1]);
});

const Slow = defineServer({
  name: "Slow",
  init: () => 0,
  calls: { ticks: (ctx) => ctx.state },
  async info(ctx) {
    await ctx.self.sleep(50);
    ctx.state++;
  },
});

simulated("ticks pile up behind a slow handler, unless they coalesce", async (sim) => {
  const registry = await Registry.start();
  const key = registry.key(1);
  const [piled, ...kept] = [await Slow.start(), await Slow.start(), await Slow.start(0, { name: key })];
  sendEvery(5, piled.pid, "tick");
  for (const to of [kept[0].pid, key]) sendEvery(5, to, "tick", { coalesce: true });
  await sim.sleep(1002);
  expect(kept.map(({ pid }) => inspect(pid).mailboxLength)).toEqual([1, 1]);
  expect(await Promise.all(kept.map((server) => server.call("ticks")))).toEqual([21, 21]);
  expect(await outcome(piled.call("ticks"))).toEqual(failure("timeout"));
});

simulated("coalesced ticks follow a name to its next holder, and end when cancelled", async (sim) => {
  const first = spawnWith({ name: "ticked" }, idle);
  const timer = sendEvery(5, "ticked", { type: "tick" }, { coalesce: true });
  await sim.sleep(22);
  sendExit(first, "kill");
  const second = spawnWith({ name: "ticked" }, idle);
  await sim.sleep(22);
  expect([inspect(second).mailboxLength, timer.cancel(), timerCount(second)]).toEqual([1, true, 0]);
});

for (const overflow of ["reject", "drop-newest", "drop-oldest"]) {
  simulated(`a coalesced tick that a full mailbox loses doesn't end the ticks (${overflow})`, async (sim) => {
    const got = [];
    const pid = spawnWith({ mailbox: { limit: 1, overflow } }, function* (self: Self) {
      yield* self.sleep(12);
      while (true) got.push(yield* self.receive());
    });
    send(pid, "other");
    sendEvery(5, pid, "tick", { coalesce: true });
    await sim.sleep(11);
    if (overflow === "drop-oldest") send(pid, "other");
    await sim.sleep(11);
    expect(got).toEqual(["other", "tick", "tick"]);
  });
}

test("sendEvery refuses bad options, and coalescing on another node", () => {
  for (const options of [null, { coalesce: 1 }, { merge: true }]) {
    expect(() => sendEvery(5, "name", 1, options)).toThrow(failure("invalid_argument", "sendEvery"));
  }
  expect(() => sendEvery(5, { node: "b", name: "n" }, 1, { coalesce: true })).toThrow(failure("invalid_argument"));
});
