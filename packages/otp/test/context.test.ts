/** A `ctx` acts for its own message. */

import { sendExit } from "beamish";
import { reply } from "beamish/otp";
import { expect } from "vitest";
import { abortedIn, failure, KINDS, Machine, outcome, Server, simulated } from "./subjects.ts";

const ended = failure("invalid_argument", "has ended");

for (const [kind, define] of Object.entries(KINDS)) {
  simulated(`a ${kind}'s late defer throws, and can't answer another caller`, async (sim) => {
    const subject = await define().start();
    let late: Promise<unknown>;
    await subject.call("run", (ctx) => {
      late = outcome(sim.sleep(5).then(() => reply(ctx.defer(), "mine")));
    });
    expect(await subject.call("run", () => sim.sleep(10).then(() => "theirs"))).toBe("theirs");
    expect(await late).toEqual(ended);
  });

  simulated(`a ${kind}'s ctx can defer after an await, and keeps its own signal`, async (sim) => {
    const subject = await define().start();
    let kept: unknown;
    const answer = await subject.call("run", async (ctx) => {
      kept = ctx;
      await sim.sleep(1);
      const from = ctx.defer();
      void sim.sleep(1).then(() => reply(from, "later"));
      return from;
    });
    const next = outcome(subject.call("run", () => sim.sleep(5), { signal: abortedIn(sim, 1) }));
    expect([answer, await next, kept.signal.aborted]).toEqual(["later", failure("cancelled"), false]);
  });

  for (const [how, end] of Object.entries({ stop: (it) => it.stop(), kill: (it) => sendExit(it.pid, "kill") })) {
    simulated(`the signal of a call that a ${kind} has answered aborts at its ${how}`, async (sim) => {
      const subject = await define().start();
      const signals = [];
      const keep = (ctx) => void signals.push(ctx.signal);
      await subject.call("run", keep);
      await subject.call("run", async (ctx) => keep(ctx));
      await subject.call("run", (ctx) => keep(ctx) ?? reply(ctx.defer()));
      await outcome(subject.call("run", (ctx) => keep(ctx) ?? ctx.fail(new Error("no"))));
      const [first, second] = [await subject.call("run", (ctx) => [ctx]), await subject.call("run", (ctx) => [ctx])];
      keep(...first);
      expect(signals.filter(({ aborted }) => aborted)).toEqual([]);
      await end(subject);
      await sim.settle();
      keep(...second);
      expect(signals.map(({ reason }) => reason)).toEqual(Array(6).fill(failure("exited")));
    });
  }
}

simulated("a machine's kept ctx can read, but not act, whether the machine is idle or busy", async (sim) => {
  const machine = await Machine.start(() => "data");
  const [kept] = await machine.call("run", (ctx) => [ctx]);
  const acts = [() => kept.defer(), () => kept.goto("b"), () => kept.postpone(), () => kept.insert("run", () => {})];
  for (const act of acts) expect(act).toThrow(ended);
  const busy = machine.call("run", (ctx) => sim.sleep(5).then(() => ctx.state));
  await sim.sleep(1);
  for (const act of acts) expect(act).toThrow(ended);
  expect([await busy, kept.state, kept.data, kept.self]).toEqual(["a", "a", "data", machine.pid]);
});

simulated("`fail` works when it is destructured from its ctx", async () => {
  const server = await Server.start();
  const error = new Error("no");
  await expect(server.call("run", ({ fail }) => fail(error))).rejects.toBe(error);
  await expect(server.call("run", async ({ fail }) => fail(error))).rejects.toBe(error);
});

simulated("a promise whose `then` reports twice can't answer the next call", async (sim) => {
  const server = await Server.start();
  const twice = (resolve) => {
    resolve("first");
    void sim.sleep(5).then(() => resolve("stale"));
  };
  // biome-ignore lint/suspicious/noThenProperty: that is the input
  const odd = server.call("run", () => Object.assign(Promise.resolve(), { then: twice }));
  const next = server.call("run", () => sim.sleep(30).then(() => "its own"));
  expect(await Promise.all([odd, next])).toEqual(["first", "its own"]);
});
