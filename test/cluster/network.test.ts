/** What holds on any network. */

import { setTimeout as delay } from "node:timers/promises";
import { exited, isAlive, register, send, sendExit, whereis } from "beamish";
import { globalName, monitorNode, nodeName, nodeOf, nodes, Singleton, startNode, startThread } from "beamish/cluster";
import { defineServer, Supervisor } from "beamish/otp";
import { describe, expect, test } from "vitest";
import { otherNodes } from "../../packages/otp/src/directory/group-table.ts";
import { freshRuntime } from "../support/index.ts";
import { Owner } from "./fixtures/behaviours.ts";
import { transportOf } from "./fixtures/transport.ts";
import {
  agentOn,
  clusterOn,
  execArgv,
  fixture,
  network,
  noNats,
  ownServer,
  probe,
  sharedServer,
  until,
} from "./support.ts";

freshRuntime();
const server = sharedServer();
const code = (code: string) => expect.objectContaining({ code });
const owner = Owner.at(globalName("owner"));
const candidacy = { name: "owner", lease: 2000, child: (token: number) => Owner.child({ token }) };

describe.skipIf(noNats)(`a node on ${network}`, () => {
  test("has met the others by the time that it has started, whatever their names", async () => {
    const cluster = clusterOn(server());
    const names = ["*", ">", "b.c @é:4"];
    await Promise.all(names.map((name) => cluster.fork(name)));
    await cluster.join("a");
    expect(nodes()).toEqual(names);
    for (const name of names) expect((await agentOn(name).call("where")).node).toBe(name);
  });

  test("is refused a name that is in use, but not one that is in use in another cluster", async () => {
    const [one, other] = [clusterOn(server()), clusterOn(server())];
    await one.fork("b");
    await one.fork("c");
    await expect(one.join("b")).rejects.toEqual(code("name_taken"));
    expect(nodeName()).toBeUndefined();
    await other.join("b");
    expect(nodes()).toEqual([]);
    await expect(agentOn("c").call("echo", 1)).rejects.toEqual(code("noconnection"));
  });

  test("of several that start at once under one name, one runs", async () => {
    const cluster = clusterOn(server());
    const outcomes = await Promise.allSettled([1, 2, 3].map(() => cluster.fork("b")));
    expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
    for (const { reason } of outcomes) if (reason) expect(reason.message).toContain("another node is running");
  });

  test("that was frozen until its name was taken stops when it wakes", async () => {
    const cluster = clusterOn(server(), { heartbeatTimeout: 2000 });
    const first = await cluster.fork("b");
    first.child.kill("SIGSTOP");
    const node = await cluster.join("b");
    first.child.kill("SIGCONT");
    first.child.send("unref");
    expect((await first.ended).status).toBe(0);
    expect(isAlive(node.pid)).toBe(true);
  });

  test("delivers what it has sent before it stops, and the others hear of that at once", async () => {
    const cluster = clusterOn(server());
    await cluster.fork("b");
    const node = await cluster.join("a");
    for (let n = 0; n < 100; n++) agentOn("b").cast("note", "x".repeat(50_000));
    await node.stop();
    await cluster.join("c");
    expect(await agentOn("b").call("where")).toEqual({ node: "b", nodes: ["c"] });
    expect(await agentOn("b").call("seen")).toHaveLength(100);
  });

  test("keeps its threads to itself, unless they join the cluster too", async () => {
    const cluster = clusterOn(server());
    await cluster.fork("b");
    await cluster.join("a");
    await startThread(fixture("agent"), { name: "private", execArgv });
    const thread = await startThread(fixture("joiner"), { name: "public", execArgv, workerData: cluster.transport });
    const relay = (node: string) => agentOn("b").call("relay", { to: { node, name: "agent" }, request: "where" });
    expect(await relay("public")).toEqual({ node: "public", nodes: ["a", "b", "private"] });
    await thread.stop();
    await expect.poll(() => agentOn("b").call("where"), { timeout: 5000 }).toEqual({ node: "b", nodes: ["a"] });
  });

  test("needs no name", async () => {
    const { transport, fork } = clusterOn(server());
    await Promise.all([fork(undefined), fork(undefined)]);
    const node = await startNode({ transport: transportOf(transport) });
    expect([node.name, nodes().length]).toEqual([nodeName(), 2]);
    expect(node.name).toContain(`-${process.pid}-`);
    for (const name of nodes()) expect((await agentOn(name).call("where")).node).toBe(name);
    await node.stop();
    expect((await startNode({ transport: transportOf(transport) })).name).not.toBe(node.name);
  });

  test("hears of a kill -9 from the server, and takes no node that is only frozen for dead", async () => {
    // No heartbeat is missed within this test.
    const cluster = clusterOn(server(), { heartbeatTimeout: 600_000 });
    const [b, c] = await Promise.all([cluster.fork("b"), cluster.fork("c")]);
    await cluster.join("a");
    const me = probe();
    for (const name of ["b", "c"]) monitorNode(me.pid, name);
    for (const { child } of [b, c]) child.kill("SIGSTOP");
    const [lost, late] = ["b", "c"].map((name) => agentOn(name).call("echo", name, { timeout: Infinity }));
    await delay(1000);
    b.child.kill("SIGKILL");
    const began = performance.now();
    await expect(lost).rejects.toEqual(code("noconnection"));
    expect(performance.now() - began).toBeLessThan(2000);
    expect(await Promise.all(["a", "b", "c"].map((name) => otherNodes().isAbsent(name)))).toEqual([false, true, false]);
    c.child.kill("SIGCONT");
    expect([await late, me.got]).toEqual(["c", [{ type: "NODEDOWN", node: "b", reason: "unreachable" }]]);
  });

  test("keeps an idle connection beyond its heartbeatTimeout, and gives it up when the other node freezes", async () => {
    const cluster = clusterOn(server(), { heartbeatTimeout: 2000 });
    const { child } = await cluster.fork("b");
    await cluster.join("a");
    const me = probe();
    monitorNode(me.pid, "b");
    await delay(3000);
    expect(me.got).toEqual([]);
    child.kill("SIGSTOP");
    expect(await me.next()).toEqual({ type: "NODEDOWN", node: "b", reason: "silent" });
    child.kill("SIGCONT");
    await until(() => nodes().includes("b"));
  });

  test("gives up a frozen node at maxBuffer", async () => {
    const cluster = clusterOn(server(), { maxBuffer: 4 << 20 });
    const { child } = await cluster.fork("b");
    await cluster.join("a");
    const me = probe();
    monitorNode(me.pid, "b");
    child.kill("SIGSTOP");
    for (let n = 0; n < 50; n++) {
      agentOn("b").cast("note", Buffer.alloc(100_000));
      await delay(1);
    }
    expect(await me.next()).toEqual({ type: "NODEDOWN", node: "b", reason: "overflow" });
  });

  describe.each(["stop", "shutdown"])("lets Node exit by itself after %s", (how) => {
    test.each(["up", "down", "frozen"])("with the server %s", async (state) => {
      const own = await ownServer();
      const { child, ended } = await clusterOn(own).fork("b", { singleton: { lease: 60_000 } });
      if (state === "down") await own.kill();
      if (state === "frozen") await own.freeze();
      child.send(how);
      expect(await ended).toEqual({ status: 0, stderr: "" });
    });
  });
});

describe.skipIf(noNats)("a global name", () => {
  test("leads to its owner from any node, and passes on with a higher token when that stops", async () => {
    const cluster = clusterOn(server());
    const { child } = await cluster.fork("b", { singleton: { lease: 60_000 } });
    await cluster.join("a");
    const first = await owner.call("who");
    await Singleton.start(candidacy);
    expect([first.node, nodeOf(owner.pid)]).toEqual(["b", "b"]);

    child.send("stop");
    await until(() => owner.pid !== undefined && nodeOf(owner.pid) === "a");
    expect((await owner.call("who")).token).toBeGreaterThan(first.token);
  });

  test("waits for the lease of a node that has gone from the server, as that may only be cut off", async () => {
    const cluster = clusterOn(server());
    const { child } = await cluster.fork("b", { singleton: { lease: 3000 } });
    await cluster.join("a");
    await Singleton.start(candidacy);
    child.kill("SIGKILL");
    const began = performance.now();
    await until(() => owner.pid !== undefined && nodeOf(owner.pid) === "a");
    expect(performance.now() - began).toBeGreaterThan(0.6 * 3000);
  });

  test("is kept beyond its lease, and has a new token after each restart", async () => {
    await clusterOn(server()).join("a");
    await Supervisor.start({ children: [Singleton.child(candidacy)] });
    const first = await owner.call("who");
    await delay(2500);
    expect(await owner.call("who")).toEqual(first);
    await expect(owner.call("crash")).rejects.toEqual(code("exited"));
    await until(() => owner.pid);
    expect((await owner.call("who")).token).toBeGreaterThan(first.token);
  });

  test("is freed when its owner fails to start, or its candidate is killed", async () => {
    await clusterOn(server()).join("a");
    const Broken = defineServer({ name: "Broken", init: () => Promise.reject(new Error("broken")) });
    await expect(Singleton.start({ ...candidacy, lease: 60_000, child: () => Broken.child() })).rejects.toMatchObject({
      code: "start_failed",
      cause: { message: "broken" },
    });
    const { pid } = await Singleton.start({ ...candidacy, lease: 60_000 });
    const held = owner.pid;
    sendExit(pid, "kill");
    expect(await exited(held)).toBe("killed");
    await Singleton.start(candidacy);
    await until(() => owner.pid);
  });

  test("an owner that can't renew is asked to stop, and its whole tree is killed before the lease ends", async () => {
    const own = await ownServer();
    await clusterOn(own).join("a");
    const reasons = [];
    const Stubborn = defineServer({
      name: "Stubborn",
      init() {},
      terminate: (_ctx, reason) => new Promise(() => reasons.push(reason)),
    });
    const children = [Stubborn.child(undefined, { name: "stubborn", shutdown: Infinity })];
    await Singleton.start({ name: "tree", lease: 4000, child: () => Supervisor.child({ children }) });
    const began = performance.now();
    await own.kill();
    expect(await exited(whereis("stubborn"))).toBe("killed");
    expect(performance.now() - began).toBeLessThan(4000);
    expect([reasons, whereis(globalName("tree"))]).toEqual([["shutdown"], undefined]);
    await own.start();
    await until(() => whereis("stubborn"));
  });

  test("an owner whose thread was held beyond the lease handles nothing more", async () => {
    await clusterOn(server()).join("a");
    await Singleton.start({ ...candidacy, lease: 1000 });
    const { token } = await owner.call("who");
    const stale = Owner.at(owner.pid);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    const [byPid, byName] = [stale.call("who"), owner.call("who")];
    await expect(byPid).rejects.toMatchObject({ code: "exited", cause: "killed" });
    expect((await byName).token).toBeGreaterThan(token);
  });

  test("can't be registered as a local name is, and without an owner is unbound", () => {
    expect(() => register(globalName("owner"), probe().pid)).toThrow(code("invalid_argument"));
    expect(() => send(globalName("owner"), 1)).toThrow(code("noproc"));
  });
});
