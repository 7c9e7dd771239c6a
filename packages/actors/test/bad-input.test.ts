import * as beamish from "beamish";
import { expect, test } from "vitest";
import { failure, freshRuntime, idle, run } from "./support.ts";

const { configure, events, exited, inspect, isAlive, name, offer, processes, register, registered } = beamish;
const { send, sendAfter, sendEvery, sendExit, shutdown, spawn, spawnWith, unregister, whereis } = beamish;

freshRuntime();

const junk = [null, 7, true, Symbol("s"), 1n];
const times = [Number.NaN, "5", null, 1n, {}, new Date()];
const timeouts = [...junk, [], "5", { timout: 1 }, { signal: {} }, ...times.map((timeout) => ({ timeout }))];
const addresses = [...junk, undefined, {}, [], Object.create(null), { node: "a" }, Promise.resolve()];
const pids = [...addresses, "name"];
const names = [...junk, undefined, "", {}];
const bodies = [...junk, undefined, "body", {}, idle(null), Promise.resolve()];
const counts = [0, -1, 1.5, Number.NaN, "3", null];

/** What is called, what it must refuse, and what the error must mention. */
const uses = [
  ["spawn", bodies, (v) => spawn(v)],
  ["spawnWith", bodies, (v) => spawnWith({ name: "a" }, v)],
  ["spawnWith", [...junk, undefined, idle, { nmae: "a" }], (v) => spawnWith(v, idle)],
  ["link", [...junk, "name", {}], (link) => spawnWith({ name: "a", link }, idle)],
  ["name", [...junk, ""], (name) => spawnWith({ name }, idle)],
  ["label", [...junk, ""], (label) => spawnWith({ name: "a", label }, idle)],
  ["mailbox", [...junk, {}, { limt: 1 }], (mailbox) => spawnWith({ name: "a", mailbox }, idle)],
  ["mailbox.limit", counts, (limit) => spawnWith({ mailbox: { limit } }, idle)],
  [
    "mailbox.overflow",
    [...junk, "drop", "toString"],
    (overflow) => spawnWith({ mailbox: { limit: 1, overflow } }, idle),
  ],
  ["send", addresses, (v) => send(v, 1)],
  ["offer", addresses, (v) => offer(v, 1)],
  ["offer", timeouts, (v, self) => offer(self, 1, v)],
  ["sendAfter", [...times, undefined], (v, self) => sendAfter(v, self, 1)],
  ["sendAfter", addresses, (v) => sendAfter(1, v, 1)],
  ["sendEvery", [...times, 0, -1, -Infinity], (v, self) => sendEvery(v, self, 1)],
  ["sendEvery", addresses, (v) => sendEvery(1, v, 1)],
  ["sendExit", pids, (v) => sendExit(v, "kill")],
  ["sendExit", [undefined], (v, self) => self.sendExit(self, v)],
  ["exited", pids, exited],
  ["isAlive", pids, isAlive],
  ["inspect", pids, inspect],
  ["name", names, name],
  ["register", names, register],
  ["register", pids, (v) => register("a", v)],
  ["unregister", names, unregister],
  ["whereis", names, whereis],
  ["configure", [...junk, undefined, { loger: 1 }], configure],
  ["logger", [...junk, console, {}], (logger) => configure({ logger })],
  ["maxProcesses", counts, (maxProcesses) => configure({ maxProcesses })],
  ["shutdown", timeouts, shutdown],
  ["events.on", [...junk, "exited", "toString"], (v) => events.on(v, () => {})],
  ["events.once", [...junk, undefined], (v) => events.once("exit", v)],
  ["receive", [...junk, [1], { type: "a" }], (v, self) => self.receive(v)],
  ["receive", timeouts, (v, self) => self.receive("a", v)],
  ["sleep", [...times, undefined], (v, self) => self.sleep(v)],
  ["wait", [...junk, undefined, {}], (v, self) => self.wait(v)],
  ["link", pids, (v, self) => self.link(v)],
  ["unlink", pids, (v, self) => self.unlink(v)],
  ["spawnLink", bodies, (v, self) => self.spawnLink(v)],
  ["spawnMonitor", bodies, (v, self) => self.spawnMonitor(v)],
  ["become", bodies, (v, self) => self.become(v)],
  ["trapExits", [null, 1, "false"], (v, self) => self.trapExits(v)],
  ["monitor", addresses, (v, self) => self.monitor(v)],
  ["demonitor", pids, (v, self) => self.demonitor(v)],
  ["demonitor", [...junk, { flsh: true }, { flush: 1 }], (v, self) => self.demonitor(self.monitor(self), v)],
];

test.each(uses)(
  "wrong values get an error that mentions %s, and leave nothing behind (%#)",
  async (text, values, use) => {
    for (const value of values) {
      const outcome = run(function* (self) {
        const result = use(value, self);
        if (result?.then) yield* result;
      });
      await expect(outcome).rejects.toEqual(failure("invalid_argument", text));
      expect([processes(), registered()]).toEqual([[], []]);
    }
  },
);

test("an async generator is refused as a body", async () => {
  expect(await exited(spawn(async function* () {}))).toEqual(failure("invalid_argument", "not both"));
});
