import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { runJson } from "../demos/beamish.ts";
import { clusterOn, proxyTo, shardsOf, spread, TRANSPORTS } from "./cluster.ts";
import { sharedPostgres } from "./support.ts";
import { beginTraffic } from "./traffic.ts";

const postgres = sharedPostgres();

describe.each(TRANSPORTS)("on %s", (kind) => {
  const newCluster = (lease = 1500) => clusterOn(postgres(), kind, { lease, heartbeatTimeout: 2000 });

  test("three nodes stay right through a kill, a freeze past the lease, and restarts of their servers", async () => {
    const { nats, start, startThree } = await newCluster();
    const nodes = await startThree();
    await spread(nodes, [21, 21, 22]);
    const traffic = beginTraffic(nodes);
    await traffic.flows();

    await nodes.shift().end("SIGKILL");
    await spread(nodes, [32, 32]);
    await traffic.flows();
    nodes.push(await start("a"));
    await spread(nodes, [21, 21, 22]);

    for (const frozen of nodes.slice(0, 2)) {
      frozen.signal("SIGSTOP");
      await spread(
        nodes.filter((node) => node !== frozen),
        [32, 32],
      );
      await delay(1500);
      frozen.signal("SIGCONT");
      await traffic.flows();
      await spread(nodes, [21, 21, 22]);
    }

    await postgres().crash();
    await delay(2000);
    await postgres().start();
    await traffic.flows();

    if (nats !== undefined) {
      await nats.kill();
      await delay(2000);
      await nats.start();
      await traffic.flows();
    }
    await spread(nodes, [21, 21, 22]);
    await traffic.audit();
  });

  test("a rolling restart fails no call, and keeps one sender's casts in order", async () => {
    const { start, startThree } = await newCluster(10_000);
    const hosts = await startThree();
    const [outsider, host] = [await start("outsider", { postgres: undefined }), await start("d")];
    const traffic = beginTraffic([outsider, host], { insists: false });
    const keysOf = (name: string) => Array.from({ length: 8 }, (_, n) => `${name} notes ${n}`);
    await Promise.all([outsider.run("beginNotes", keysOf("outsider")), host.run("beginNotes", keysOf("host"))]);
    for (const name of ["a", "b", "c", "a", "b", "c"]) {
      const old = hosts.shift();
      expect(await old.run("logs")).toEqual([]);
      expect(await old.end("SIGTERM")).toBe(0);
      hosts.push(await start(name));
      await traffic.flows();
    }
    for (const [name, node] of Object.entries({ outsider, host })) {
      const outcomes = await node.run("endNotes");
      expect(outcomes.filter(Boolean)).toEqual([]);
      for (const [n, key] of keysOf(name).entries()) {
        expect((await node.run("call", key, "read")).notes).toEqual(
          [...outcomes.keys()].filter((sent) => sent % 8 === n),
        );
      }
    }
    await traffic.audit();
    await spread([...hosts, host], [16, 16, 16, 16]);
  });

  test("an outsider finds a frozen owner's successor before its connection times out", async () => {
    const { start } = await newCluster(500);
    const patient = { heartbeatTimeout: 60_000 };
    const hosts = [await start("a", patient), await start("b", patient)];
    await spread(hosts, [32, 32]);
    const outsider = await start("outsider", { ...patient, postgres: undefined });
    const owner = await outsider.run("call", "ada", "pid");
    hosts.find(({ pid }) => pid === owner).signal("SIGSTOP");
    expect(await outsider.run("call", "ada", "pid", undefined, { timeout: 20_000 })).not.toBe(owner);
  });

  test("a node with no `Entities` gets the same errors, cancels and lists keys", async () => {
    const { start } = await newCluster();
    await start("a");
    const node = await start("outsider", { postgres: undefined });
    await expect(node.run("call", "ada", "refuse")).rejects.toMatchObject({ name: "RangeError", code: "mine" });
    await expect(node.run("call", "ada", "crash")).rejects.toMatchObject({ code: "exited", cause: "bug" });
    await expect(node.run("call", "ada", "none")).rejects.toMatchObject({ code: "unknown_request" });
    expect(await node.run("cancel", "ada")).toBe("cancelled");
    expect(await node.run("call", "ada", "pay", { to: "ada", amount: 1 })).toBe(1);
    expect(await node.run("keys")).toEqual({ keys: ["ada"], next: undefined });
  });

  test("the id of a request from another node outlasts keepIds, as that node may send it again", async () => {
    const { start } = await newCluster();
    const [host, outsider] = [await start("a", { keepIds: 1 }), await start("outsider", { postgres: undefined })];
    const pay = (node, key) => node.run("call", key, "pay", { to: key, amount: 1 }, { id: "order" });
    expect([await pay(host, "ada"), await pay(outsider, "joe")]).toEqual([1, 1]);
    await delay(50);
    expect([await pay(host, "ada"), await pay(outsider, "joe")]).toEqual([2, 1]);
  });

  test("the bank demo balances its books on three nodes", async () => {
    const { url, nats } = await newCluster();
    const { status, report } = await runJson(
      "bank",
      "--postgres",
      url,
      ...(nats ? ["--nats", nats.address] : []),
      "--nodes",
      "3",
    );
    expect([status, report]).toMatchObject([0, { store: "PostgreSQL", workers: 3, differences: [] }]);
    expect(Math.min(report.kills, report.payments)).toBeGreaterThan(0);
  });
});

describe("with NATS apart from the database", () => {
  const newCluster = () => clusterOn(postgres(), "NATS", { lease: 1500, heartbeatTimeout: 2000 });

  test("a node that reaches the database but not NATS gives its shards up, and gets some back", async () => {
    const { nats, transport, start } = await newCluster();
    const proxy = await proxyTo(Number(nats.address.split(":")[1]));
    const servers = `127.0.0.1:${proxy.port}`;
    const [a, b] = [await start("a"), await start("b", { transport: { ...transport, servers } })];
    await spread([a, b], [32, 32]);
    const traffic = beginTraffic([a]);
    await traffic.flows();
    proxy.setCut(true);
    await expect.poll(() => shardsOf([a, b]), { timeout: 30_000 }).toEqual([64, 0]);
    await traffic.flows();
    proxy.setCut(false);
    await spread([a, b], [32, 32]);
    await traffic.audit();
  });

  test("when a node reaches NATS but not the database, its callers and an outsider's find the new owner", async () => {
    const { url, start } = await newCluster();
    const direct = new URL(url);
    const proxy = await proxyTo(Number(direct.port));
    const [a, b] = [
      await start("a"),
      await start("b", { postgres: url.replace(`:${direct.port}/`, `:${proxy.port}/`) }),
    ];
    await spread([a, b], [32, 32]);
    const traffic = beginTraffic([await start("outsider", { postgres: undefined })]);
    await traffic.flows();
    proxy.setCut(true);
    await expect.poll(() => shardsOf([a]), { timeout: 30_000 }).toEqual([64]);
    await traffic.flows();
    await traffic.audit();
    for (let n = 0; n < 10; n++)
      await expect.poll(() => b.run("call", `key ${n}`, "pid"), { timeout: 10_000 }).toBe(a.pid);
  });
});
