/** Signals on the kernel's own waits. */

import { exited, inspect, offer, type Self, send, sendExit, shutdown, spawn, spawnWith, TIMEOUT } from "beamish";
import { expect, onTestFinished, test } from "vitest";
import { failure, freshRuntime, idle, settle } from "./support.ts";
import { abortedIn, caught, hookCount, inBothStyles, listenerCount, STYLES, simulated, timerCount } from "./virtual.ts";

freshRuntime();

inBothStyles("a cancelled receive has the reason as its cause, and takes nothing", function* (self, sim) {
  const signal = abortedIn(sim, 3, "why");
  const error = yield* caught(self.receive("quit", { signal, timeout: 5000 }));
  expect([error, error.cause, sim.now()]).toEqual([failure("cancelled", "receive"), "why", 3]);
  expect([listenerCount(signal), timerCount(self)]).toEqual([0, 0]);
  send(self, { type: "quit" });
  expect(yield* caught(self.receive({ signal }))).toEqual(failure("cancelled"));
  expect(yield self.receive()).toEqual({ type: "quit" });
});

inBothStyles("a receive that ends otherwise stops listening", function* (self) {
  const { signal } = new AbortController();
  send(self, 1);
  expect([yield self.receive({ signal }), yield self.receive({ signal, timeout: 5 })]).toEqual([1, TIMEOUT]);
  send(self, 2);
  expect([yield self.receive({ signal: undefined }), listenerCount(signal)]).toEqual([2, 0]);
});

inBothStyles("a cancelled offer is not delivered, and the next takes its place", function* (self, sim) {
  const got = [];
  const pid = spawnWith({ mailbox: { limit: 1 } }, function* (self: Self) {
    yield* self.sleep(10);
    while (true) got.push(yield* self.receive());
  });
  expect(yield* caught(offer(pid, "aborted", { signal: AbortSignal.abort() }))).toEqual(failure("cancelled"));
  send(pid, "first");
  const [cancelled, next] = [offer(pid, "cancelled", { signal: abortedIn(sim, 1) }), offer(pid, "next")];
  expect(yield* caught(cancelled)).toEqual(failure("cancelled", "offer"));
  yield next;
  yield self.sleep(1);
  expect([got, hookCount(pid)]).toEqual([["first", "next"], 0]);
});

inBothStyles("what isn't a signal is refused", function* (self) {
  for (const signal of [null, 1, {}, new AbortController(), new EventTarget()]) {
    expect(() => self.receive({ signal })).toThrow(failure("invalid_argument", "an AbortSignal"));
    expect(yield* caught(offer(self, 1, { signal }))).toEqual(failure("invalid_argument", "an AbortSignal"));
    expect(yield* caught(shutdown({ signal }))).toEqual(failure("invalid_argument", "an AbortSignal"));
  }
  expect(inspect(self).mailboxLength).toBe(0);
});

for (const [style, play] of Object.entries(STYLES)) {
  simulated(`processes that share a signal add one listener, which goes with them (${style})`, async (sim) => {
    const { signal } = new AbortController();
    function* script(self) {
      yield self.receive({ signal });
    }
    const pids = Array.from({ length: 20 }, () => spawn((self: Self) => play(script(self))));
    await sim.settle();
    expect(listenerCount(signal)).toBe(1);
    for (const pid of pids) sendExit(pid, "kill");
    await sim.settle();
    expect(listenerCount(signal)).toBe(0);
  });
}

simulated("a signal ends the wait for a shutdown, which goes on, and an aborted one begins none", async (sim) => {
  const pid = spawn(function* (self: Self) {
    self.trapExits();
    yield* idle(self);
  });
  await expect(shutdown({ signal: AbortSignal.abort() })).rejects.toEqual(failure("cancelled"));
  await sim.settle();
  expect(inspect(pid).mailboxLength).toBe(0);
  await expect(shutdown({ timeout: 50, signal: abortedIn(sim, 1) })).rejects.toEqual(failure("cancelled"));
  expect([sim.now(), await exited(pid), sim.now()]).toEqual([1, "killed", 50]);
});

test("twelve concurrent waits on a process's signal raise no listener warning", async () => {
  const seen = [];
  const note = (warning) => seen.push(warning.name);
  process.on("warning", note);
  onTestFinished(() => void process.off("warning", note));
  const listen = (signal) => new Promise(() => signal.addEventListener("abort", () => seen.push("aborted")));
  const pid = spawn((self: Self) => Promise.all(Array.from({ length: 12 }, () => self.wait(listen))));
  await settle();
  sendExit(pid, "shutdown");
  await settle();
  expect(seen).toEqual(Array(12).fill("aborted"));
});
