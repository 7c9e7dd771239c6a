import { exited, inspect, offer, type Self, send, sendAfter, sendExit, spawn, spawnWith, TIMEOUT } from "beamish";
import { defineServer } from "beamish/otp";
import { expect } from "vitest";
import { failure, idle } from "./support.ts";
import { caught, errors, hookCount, inBothStyles, listenerCount, STYLES, simulated, timerCount } from "./virtual.ts";

const after = (sim, ms, value) => sim.sleep(ms).then(() => value);
const Worker = defineServer({ name: "Worker", init() {}, calls: { run: (ctx, work) => work(ctx) } });

inBothStyles("a receive that loses takes no message", function* (self, sim) {
  expect(yield self.race([self.receive(), after(sim, 1, "promise")])).toBe("promise");
  send(self, "next");
  yield self.sleep(5);
  expect(inspect(self).mailboxLength).toBe(1);
  expect(yield self.receive()).toBe("next");
});

inBothStyles("nor does one that loses to what had settled already", function* (self) {
  const done = self.sleep(0);
  yield done;
  send(self, "waiting");
  yield self.race([self.receive(), done]);
  expect(yield self.receive({ timeout: 0 })).toBe("waiting");
});

inBothStyles("a receive that wins takes only its match, and the losers let go of all they held", function* (self) {
  const other = spawn(idle);
  const { signal } = new AbortController();
  const hooks = hookCount(self);
  sendAfter(1, self, { type: "other" });
  sendAfter(2, self, { type: "quit" });
  const entrants = [self.receive("quit", { signal }), self.sleep(5000), exited(other), new Promise(() => {})];
  expect(yield self.race(entrants)).toEqual({ type: "quit" });
  expect([timerCount(self), hookCount(self), hookCount(other), listenerCount(signal)]).toEqual([0, hooks, 0, 0]);
  expect(yield self.receive()).toEqual({ type: "other" });
});

inBothStyles("the first outcome may be a rejection or TIMEOUT, and a late rejection is ignored", function* (self, sim) {
  const error = new Error("first");
  expect(yield* caught(self.race([self.receive(), Promise.reject(error)]))).toBe(error);
  const late = sim.sleep(5).then(() => Promise.reject(error));
  expect(yield self.race([self.receive({ timeout: 1 }), late])).toBe(TIMEOUT);
  yield self.sleep(2000);
  expect(errors(sim)).toEqual([]);
});

inBothStyles("a call, an offer and a start that lose are called off", function* (self, sim) {
  const handled = [];
  const worker = yield Worker.start();
  const full = spawnWith({ mailbox: { limit: 1 } }, function* (self: Self) {
    yield* self.sleep(10);
    while (true) handled.push(yield* self.receive());
  });
  send(full, "first");
  const busy = worker.call("run", (ctx) => ctx.self.sleep(10));
  const Slow = defineServer({ name: "Slow", init: () => sim.sleep(5), terminate: () => void handled.push("started") });
  const losers = [
    worker.call("run", () => handled.push("call")),
    offer(full, "offer"),
    Slow.start(0, { name: "slow" }),
  ];
  yield self.race([...losers, self.sleep(1)]);
  yield busy;
  yield self.sleep(2000);
  expect([handled, Slow.at("slow").pid, errors(sim)]).toEqual([["first"], undefined, []]);
});

inBothStyles("races nest", function* (self) {
  yield self.race([self.race([self.receive(), self.sleep(50)]), self.sleep(1)]);
  send(self, "kept");
  expect([yield self.receive(), timerCount(self)]).toEqual(["kept", 0]);
});

inBothStyles("bad entrants are refused", function* (self) {
  for (const entrants of [undefined, [], [1], [self.sleep], Array(2), new Set([Promise.resolve()])]) {
    expect(() => self.race(entrants)).toThrow(failure("invalid_argument", "entrants"));
  }
  yield self.pause();
});

for (const [style, play] of Object.entries(STYLES)) {
  simulated(`an exit ends a race, and calls off all its entrants (${style})`, async (sim) => {
    const seen = [];
    const worker = await Worker.start();
    const busy = worker.call("run", (ctx) => ctx.self.sleep(10));
    function* script(self) {
      try {
        yield self.race([self.receive(), self.sleep(5000), worker.call("run", () => seen.push("handled"))]);
      } finally {
        seen.push("finally");
      }
    }
    const pid = spawn((self: Self) => play(script(self)));
    await sim.sleep(1);
    expect(inspect(pid).status).toBe("waiting");
    sendExit(pid, "kill");
    await busy;
    await sim.settle();
    expect([seen, timerCount(pid)]).toEqual([["finally"], 0]);
  });

  simulated(`in a handler, a race's receive sees only plain messages (${style})`, async (sim) => {
    const worker = await Worker.start();
    function* script({ self }) {
      return yield self.race([self.receive(), self.sleep(50)]);
    }
    const replies = Promise.all([worker.call("run", (ctx) => play(script(ctx))), worker.call("run", () => "second")]);
    await sim.sleep(1);
    send(worker.pid, "plain");
    expect(await replies).toEqual(["plain", "second"]);
  });

  simulated(`a pause wins against an empty mailbox (${style})`, async () => {
    const worker = await Worker.start();
    function* script({ self }) {
      return [yield self.race([self.receive(), self.pause()])];
    }
    expect(await worker.call("run", (ctx) => play(script(ctx)))).toEqual([undefined]);
  });
}
