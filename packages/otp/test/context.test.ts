/** A `ctx` acts for its own message. */

import { reply } from "beamish/otp";
import { expect } from "vitest";
import { abortedIn, failure, KINDS, Machine, outcome, simulated } from "./subjects.ts";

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
