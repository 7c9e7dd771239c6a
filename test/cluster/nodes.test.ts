import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as delay } from "node:timers/promises";
import { configure, events, exited, inspect, offer, send, sendAfter, sendExit, spawn, whereis } from "beamish";
import { expose, monitorNode, monitorNodes, nodeName, nodeOf, nodes, startOn } from "beamish/cluster";
import { defineServer, Groups, reply, sys, Task } from "beamish/otp";
import fc from "fast-check";
import { pino } from "pino";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { isCollected } from "../support/index.ts";
import { Agent, Counter } from "./fixtures/behaviours.ts";
import { agentOn, probe, type Rig, rigFor, sharedServer, transports, until } from "./support.ts";

const server = sharedServer();
const logs: string[] = [];
configure({ logger: pino({}, { write: (line) => logs.push(JSON.parse(line).msg) }) });

const b = agentOn("b");
const code = (code: string) => expect.objectContaining({ code });

for (const { transport, skip } of transports) {
  describe.skipIf(skip)(`over ${transport}`, () => {
    let rig: Rig;
    beforeAll(async () => {
      rig = await rigFor(transport, server);
      await Promise.all([rig.add("b"), rig.add("c")]);
    }, 30_000);
    afterAll(() => rig.stop());

    test("each node knows its own name and the others", async () => {
      expect([nodeName(), nodes()]).toEqual(["a", ["b", "c"]]);
      await expect.poll(() => b.call("where"), { timeout: 10_000 }).toEqual({ node: "b", nodes: ["a", "c"] });
    });

    test("a pid is the same object however it travels, also after its process has exited", async () => {
      const [one, other] = [await b.call("servant"), await b.call("servant")];
      const here = spawn(() => {});
      await exited(here);
      const payload = [one, here];
      const back = await b.call("relay", { to: { node: "c", name: "agent" }, request: "echo", payload });
      expect(back[0]).toBe(one);
      expect(back[1]).toBe(here);
      expect(one).not.toEqual(other);
      expect([String(one), nodeOf(one), nodeOf(here)]).toEqual([expect.stringMatching(/^<b\.\d+>$/), "b", "a"]);
    });

    test("values arrive whole", async () => {
      const error = Object.assign(new RangeError("outer", { cause: new Error("inner") }), { code: "E_X" });
      const value = { map: new Map([[1n, new Set([new Date(5)])]]), none: undefined, bytes: Buffer.from("hi"), error };
      const back = (await b.call("echo", value)) as typeof value;
      expect(back).toStrictEqual(value);
      expect(back.error.stack).toBe(error.stack);
    });

    test("a message that is larger than a NATS payload arrives, in its place", async () => {
      const large = Buffer.alloc(5_000_000, "beamish");
      for (const value of [1, large, 2]) b.cast("note", value);
      const seen = await b.call("seen", undefined, { timeout: 20_000 });
      expect([seen[0], large.equals(seen[1] as Buffer), seen[2]]).toEqual([1, true, 2]);
    });

    test("a value that can't travel fails at the sender, and the connection lives on", async () => {
      const pid = await b.call("servant");
      const bad = { list: [{ callback() {} }] };
      const error = { code: "unsendable", message: expect.stringContaining("a function, at .list[0].callback") };
      expect(() => send(pid, bad)).toThrow(expect.objectContaining(error));
      expect(() => sendExit(pid, bad)).toThrow(expect.objectContaining(error));
      await expect(offer(pid, bad)).rejects.toMatchObject(error);
      await expect(b.call("echo", bad)).rejects.toMatchObject(error);
      await expect(b.stop(bad)).rejects.toMatchObject(error);
      const reasons = [];
      events.once("deadLetter", ({ reason }) => reasons.push(reason));
      b.cast("note", bad);
      expect(reasons).toEqual(["unsendable"]);
      expect(logs.at(-1)).toContain(".list[0].callback");
      await expect((await startOn("b", Counter, 0)).call("giveFunction")).rejects.toEqual(code("unsendable"));
      expect(await b.call("seen")).toEqual([]);
    });

    test("sends by name and by pid keep their order, and the exit comes after them", async () => {
      const name = "wild.*.> name";
      const pid = await b.call("servant", { name });
      const me = probe();
      const numbers = Array.from({ length: 20_000 }, (_, n) => n);
      await me.run((self) => {
        self.monitor(pid);
        for (const n of numbers) send(n % 3 ? pid : { node: "b", name }, n);
        send(pid, { type: "tell", to: self });
        send({ node: "b", name }, { type: "exit", reason: "done" });
      });
      expect(await me.next()).toEqual(numbers);
      expect(await me.next()).toMatchObject({ type: "DOWN", pid, reason: "done" });
    });

    test("a call fails as it does on one node", async () => {
      const counter = await startOn("b", Counter, 0);
      await expect(counter.call("refuse")).rejects.toMatchObject({ name: "TypeError", code: "E_NO" });
      await expect(counter.call("absent" as "never")).rejects.toEqual(code("unknown_request"));
      await expect(counter.call("never", undefined, { timeout: 20 })).rejects.toEqual(code("timeout"));
      const deferred = counter.call("never").catch((error) => error);
      await expect(counter.call("crash")).rejects.toMatchObject({
        code: "exited",
        message: expect.stringContaining(String(counter.pid)),
        cause: { message: "boom" },
      });
      expect(await deferred).toEqual(code("exited"));
      await expect(counter.call("add", 1)).rejects.toEqual(code("noproc"));
      await expect(Counter.at({ node: "b", name: "absent" }).call("add", 1)).rejects.toEqual(code("noproc"));
    });

    test("a full mailbox rejects a call", async () => {
      const counter = await startOn("b", Counter, 0, { mailbox: { limit: 1 } });
      await sys.suspend(counter);
      const first = counter.call("add", 1);
      await expect(counter.call("add", 1)).rejects.toEqual(code("overloaded"));
      await sys.resume(counter);
      expect([await first, await sys.getState(counter)]).toEqual([1, { count: 1, waiting: [] }]);
    });

    test("an offer waits for room, and one that times out is not delivered", async () => {
      const me = probe();
      const pid = await b.call("hoarder", me.pid);
      await Promise.all([offer(pid, 1), offer(pid, 2)]);
      await expect(offer(pid, "late", { timeout: 10 })).rejects.toEqual(code("timeout"));
      const quitter = spawn(function* () {
        yield* offer(pid, "abandoned");
      });
      await until(() => inspect(quitter).status === "waiting");
      sendExit(quitter, "shutdown");
      await exited(quitter);
      const waiting = offer(pid, 3);
      await b.call("openGate");
      await waiting;
      expect([await me.next(), await me.next(), await me.next()]).toEqual([1, 2, 3]);
    });

    test("a deferred reply can be given from a third node, and keeps its identity", async () => {
      const counter = await startOn("b", Counter, 0);
      expect(await counter.call("forward", await agentOn("c").call("servant"))).toBe(7);

      const me = probe();
      const call = counter.call("forward", me.pid);
      const { from, again } = await me.next();
      expect(again).toBe(from);
      expect(await agentOn("c").call("echo", [from])).toContain(from);
      await b.call("heap");
      reply(from, 1);
      reply(from, 2);
      expect(await call).toBe(1);
    });

    test("timeouts, monitors and pids leave nothing behind on either side", async () => {
      const counter = await startOn("b", Counter, 0);
      const me = probe();
      async function churn() {
        const calls = Array.from({ length: 10_000 }, () => counter.call("never", undefined, { timeout: 1 }));
        await Promise.allSettled(calls);
        await b.call(
          "echo",
          Array.from({ length: 10_000 }, () => spawn(() => {})),
        );
        await me.run((self) => {
          for (let n = 0; n < 10_000; n++) self.demonitor(self.monitor(counter.pid));
        });
        return b.call("heap", undefined, { timeout: 20_000 });
      }
      const before = await churn();
      await churn();
      expect((await churn()) - before).toBeLessThan(1_000_000);

      const weakly = async () => {
        const pid = await b.call("servant");
        const call = Counter.at(counter.pid).call("never", undefined, { timeout: 1 });
        await call.catch(() => {});
        await me.run((self) => {
          self.link(pid);
          self.unlink(pid);
        });
        return [new WeakRef(pid), new WeakRef(call)];
      };
      const refs = await weakly();
      await me.run(() => {});
      await b.call("echo", 0);
      for (const ref of refs) expect(await isCollected(ref)).toBe(true);
    });

    test("a monitor by name gives the pid, and its DOWN can be forwarded", async () => {
      const pid = await b.call("servant", { name: "watched" });
      const me = probe();
      const ref = await me.run((self) => self.monitor({ node: "b", name: "watched" }));
      send(pid, { type: "exit", reason: { shutdown: 1 } });
      const down = await me.next();
      expect(down).toEqual({ type: "DOWN", ref, pid, reason: { shutdown: 1 } });
      expect((await b.call("echo", down)).ref).toBe(ref);
      await me.run((self) => self.monitor({ node: "b", name: "watched" }));
      const unbound = await me.next();
      await me.run((self) => self.link(unbound.pid));
      expect([unbound, await me.next()]).toMatchObject([{ reason: "noproc" }, { type: "EXIT", reason: "noproc" }]);
    });

    test.each([
      [false, code("unsendable")],
      [true, { shutdown: expect.stringContaining("Function") }],
    ])("an exit whose reason can't travel is still signalled (orderly: %s)", async (orderly, reason) => {
      const pid = await b.call("servant");
      const me = probe();
      await me.run((self) => [self.link(pid), self.monitor(pid)]);
      send(pid, { type: "exitOddly", orderly });
      expect([await me.next(), await me.next()]).toMatchObject([
        { type: "EXIT", reason },
        { type: "DOWN", reason },
      ]);
    });

    test("an unlink stops an exit signal that is already on its way", async () => {
      const pid = await b.call("servant");
      const me = probe();
      const self = await me.run((self) => self);
      self.link(pid);
      send(pid, { type: "exit", reason: "bad" });
      // Microtasks let the order leave, and let nothing arrive.
      for (let tick = 0; tick < 10; tick++) await null;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
      self.unlink(pid);
      await exited(pid);
      await me.run(() => {});
      expect(me.got).toEqual([]);
    });

    test("however links and unlinks cross, both ends agree", async () => {
      const pid = await b.call("servant");
      const me = probe();
      const step = fc.tuple(fc.constantFrom("link", "unlink"), fc.constantFrom("near", "far", "far, then wait"));
      const property = fc.asyncProperty(fc.array(step, { maxLength: 8 }), async (steps) => {
        for (const [type, side] of steps) {
          if (side === "near") await me.run((self) => self[type](pid));
          else send(pid, { type, to: me.pid });
          if (side === "far, then wait") await new Promise(setImmediate);
        }
        await b.call("settle");
        const far = await b.call("links", pid);
        expect(far.includes(me.pid)).toBe(inspect(me.pid).links.includes(pid));
      });
      await fc.assert(property, { seed: 6, numRuns: 300 });
    });

    test("stop works on a server and on a task, and a timer reaches a name", async () => {
      await startOn("b", Counter, 0, { name: "stopped" });
      await Counter.at({ node: "b", name: "stopped" }).stop({ why: "asked" });
      await expect(Counter.at({ node: "b", name: "stopped" }).stop()).rejects.toEqual(code("noproc"));
      await Task.at(await b.call("task")).stop();

      await b.call("servant", { name: "timed" });
      const me = probe();
      sendAfter(1, { node: "b", name: "timed" }, { type: "tell", to: me.pid });
      expect(await me.next()).toEqual([]);
    });

    test("a timer for a pid ends when that process exits", async () => {
      const pid = await b.call("servant");
      const timer = sendAfter(3_600_000, pid, "tick");
      sendExit(pid, "kill");
      await exited(pid);
      expect(timer.cancel()).toBe(false);
    });

    test("news that a process is gone doesn't overtake the news of its exit", async () => {
      const pid = await b.call("servant");
      const reasons = [];
      const note = (reason) => reasons.push(reason);
      const before = exited(pid).then(note);
      sendExit(pid, "kill");
      await Promise.all([before, exited(pid).then(note)]);
      expect(reasons).toEqual(["killed", "noproc"]);
    });

    test("only an exposed behaviour can be started from afar, and it fails as it does there", async () => {
      await expect(startOn("b", Agent)).rejects.toEqual(code("not_exposed"));
      await expect(startOn("b", Counter, -1)).rejects.toMatchObject({
        code: "start_failed",
        cause: expect.any(RangeError),
      });
      await expect(startOn("b", Counter, 0, { name: "agent" })).rejects.toEqual(code("already_started"));
      await expect(startOn("b", Counter, "hang", { timeout: 10 })).rejects.toEqual(code("timeout"));

      const withdraw = expose(Counter);
      expect(() => expose(defineServer({ name: "Counter", init() {} }))).toThrow(code("name_taken"));
      withdraw();
    });

    test("a server that was started from afar ends with its parent, or with a starter that gives up", async () => {
      const parent = probe();
      await expect(startOn("b", Counter, -1, { link: parent.pid })).rejects.toEqual(code("start_failed"));
      const child = await startOn("b", Counter, 0, { link: parent.pid });
      const end = exited(child.pid);
      expect(parent.got).toEqual([]);
      sendExit(parent.pid, "kill");
      expect(await end).toBe("killed");

      const starter = spawn(function* () {
        yield* startOn("b", Counter, "hang", { name: "hanging" });
      });
      await until(() => b.call("whereis", "hanging"));
      sendExit(starter, "shutdown");
      await until(async () => (await b.call("whereis", "hanging")) === undefined);
    });

    test("groups of one name span nodes", async () => {
      await using topics = await Groups.start("topics");
      expect(topics.members("agents").map(nodeOf).sort()).toEqual(["b", "c"]);
      const me = probe();
      const far = await b.call("servant");
      topics.join("news", me.pid);
      await b.call("join", { group: "news", pid: far });
      expect([topics.members("news"), await b.call("members", "news")]).toEqual([
        [me.pid, far],
        [far, me.pid],
      ]);
      expect(() => topics.broadcast("news", () => {})).toThrow(code("unsendable"));
      expect(topics.broadcast("news", "rain")).toBe(2);
      send(far, { type: "tell", to: me.pid });
      expect([await me.next(), await me.next()]).toEqual(["rain", ["rain"]]);
      sendExit(far, "kill");
      await until(() => topics.members("news").length === 1);
    });

    test("a node that isn't there gives noconnection, well before any timeout", async () => {
      const nowhere = { node: "no.such.*", name: "agent" };
      const me = probe();
      await expect(Agent.at(nowhere).call("echo", 1)).rejects.toEqual(code("noconnection"));
      await expect(offer(nowhere, 1)).rejects.toEqual(code("noconnection"));
      await expect(startOn(nowhere.node, Counter, 0)).rejects.toEqual(code("noconnection"));
      await me.run((self) => self.monitor(nowhere));
      expect(await me.next()).toMatchObject({ type: "DOWN", reason: "noconnection" });
      monitorNode(me.pid, nowhere.node);
      expect(await me.next()).toEqual({ type: "NODEDOWN", node: nowhere.node, reason: "unreachable" });

      const lost = new Promise((resolve) => events.once("deadLetter", resolve));
      send(nowhere, "hello");
      expect(await lost).toMatchObject({ message: "hello", reason: "noconnection" });
    });

    test("this node's own name is an address too", async () => {
      await using counter = await startOn("a", Counter, 1, { name: "home" });
      expect(whereis("home")).toBe(counter.pid);
      expect(await Counter.at({ node: "a", name: "home" }).call("add", 1)).toBe(2);
    });

    test("fake timers don't stop a node, and no caller's async context reaches a listener", async () => {
      const storage = new AsyncLocalStorage();
      const stores = [];
      const listener = () => stores.push(storage.getStore());
      events.on("deadLetter", listener);
      vi.useFakeTimers();
      onTestFinished(() => {
        vi.useRealTimers();
        events.off("deadLetter", listener);
        storage.disable();
      });
      await storage.run("secret", () => {
        b.cast("send", { to: { node: "a", name: "absent" }, message: 1 });
        return b.call("echo", 1);
      });
      expect(stores).toEqual([undefined]);
    });

    test("a date that was made under fake timers is sent as any other", async () => {
      vi.useFakeTimers({ now: 5 });
      onTestFinished(() => void vi.useRealTimers());
      expect((await b.call("echo", new Date())).getTime()).toBe(5);
    });

    test("a node's death is signalled to all, and its next life gets no mail that was meant for this one", async () => {
      await using topics = await Groups.start("topics");
      const me = probe();
      const watcher = probe();
      monitorNodes(watcher.pid);
      const kill = await rig.add("d");
      const d = agentOn("d");
      const old = await d.call("servant");
      const counter = await startOn("d", Counter, 0);
      await me.run((self) => [self.link(old), self.monitor(old), monitorNode(self, "d")]);
      const pending = counter.call("never", undefined, { timeout: Infinity }).catch((error) => error);
      await d.call("echo", 0);

      await kill();
      await rig.add("d");
      expect(await pending).toEqual(code("noconnection"));
      expect([await me.next(), await me.next(), await me.next()]).toMatchObject([
        { type: "EXIT", pid: old, reason: "noconnection" },
        { type: "DOWN", pid: old, reason: "noconnection" },
        { type: "NODEDOWN", node: "d" },
      ]);
      await delay(1);
      const news = watcher.got.map(({ type, node }) => `${type} ${node}`);
      expect(news.slice(2)).toEqual(["NODEUP d", "NODEDOWN d", "NODEUP d"]);
      expect(news.slice(0, 2)).toEqual(["NODEUP b", "NODEUP c"]);
      expect(topics.members("agents").map(nodeOf).sort()).toEqual(["b", "c", "d"]);

      const namesake = await d.call("servant");
      expect(String(namesake)).toBe(String(old));
      expect(namesake).not.toBe(old);
      send(old, "stale");
      sendExit(old, "kill");
      expect(await exited(old)).toBe("noproc");
      send(namesake, { type: "tell", to: me.pid });
      expect(await me.next()).toEqual([]);
    });
  });
}
