/** Replicas with every default: through a kill, a split of the network, and beside the release before. */

import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { buildReleased, rootOf } from "../replicated/build.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { clusterOn, shardsOf, spread, TRANSPORTS } from "./cluster.ts";
import { sharedPostgres } from "./support.ts";
import { beginTraffic } from "./traffic.ts";

const postgres = sharedPostgres();
const KEYS = Array.from({ length: 30 }, (_, n) => `key ${n}`);
const ownersOf = (node, options = {}) =>
  Promise.all(KEYS.map((key) => node.run("call", key, "pid", undefined, options)));

describe.each(TRANSPORTS)("on %s", (kind) => {
  test.each([3, 2])("when one of %i is killed, its keys answer at once and no request fails", async (count) => {
    const { start } = await clusterOn(postgres(), kind);
    const nodes = await Promise.all(Array.from({ length: count }, () => start()));
    for (const _ of [1, 2]) {
      await spread(nodes, count === 3 ? [21, 21, 22] : [32, 32]);
      const victim = nodes.shift();
      const traffic = beginTraffic(nodes, { insists: false, clients: 5, prefix: `${victim.pid}` });
      await traffic.flows();
      expect(await ownersOf(nodes[0])).toContain(victim.pid);
      await victim.end("SIGKILL");
      const began = performance.now();
      // The lease is 10 s, and a call fails after 5.
      expect(await ownersOf(nodes[0])).not.toContain(victim.pid);
      console.log(`On ${kind}, a killed node's keys answered after ${Math.round(performance.now() - began)} ms`);
      await traffic.flows();
      await traffic.audit();
      nodes.push(await start());
    }
  });

  test("a lone replica that is killed and started again doesn't wait for its own lease", async () => {
    const { start } = await clusterOn(postgres(), kind, { lease: 60_000 });
    await (await start()).end("SIGKILL");
    const node = await start();
    expect(await node.run("call", "ada", "pid")).toBe(node.pid);
  });

  test("a frozen node isn't taken for dead, nor does the other give way to it", async () => {
    const { start } = await clusterOn(postgres(), kind, { lease: 60_000, heartbeatTimeout: 1000 });
    const nodes = [await start(), await start()];
    await spread(nodes, [32, 32]);
    nodes[0].signal("SIGSTOP");
    await delay(6000);
    expect([await shardsOf([nodes[1]]), (await nodes[1].run("health")).ok]).toEqual([[32], true]);
  });

  test.each([2, 1])("a node that reaches none of %i other members gives its shards up, and says so", async (count) => {
    const { start, transport } = await clusterOn(postgres(), kind);
    const nodes = await Promise.all(Array.from({ length: count }, () => start()));
    const stray = await start(undefined, { transport: { ...transport, cluster: "another" } });
    await expect
      .poll(() => stray.run("health"), { timeout: 20_000 })
      .toMatchObject({ ok: false, isolation: expect.any(String) });
    await spread([stray, ...nodes], count === 2 ? [0, 32, 32] : [0, 64]);
    await delay(3000);
    expect(await ownersOf(nodes[0])).not.toContain(stray.pid);
    expect(await stray.run("logs")).toEqual([expect.stringContaining("gives its shards up")]);
    for (const node of nodes) expect((await node.run("health")).ok).toBe(true);

    await Promise.all(nodes.map((node) => node.end("SIGTERM")));
    await spread([stray], [64]);
    await expect.poll(async () => (await stray.run("health")).ok).toBe(true);
  });
});

test("in a split of two and two, the side without the oldest gives way", async () => {
  const { start, transport } = await clusterOn(postgres(), "PostgreSQL");
  const apart = { transport: { ...transport, cluster: "another" } };
  const nodes = [await start("a"), await start("b", apart), await start("c"), await start("d", apart)];
  for (const _ of [1, 2]) {
    await expect.poll(() => shardsOf(nodes), { timeout: 30_000 }).toEqual([32, 0, 32, 0]);
    await delay(2000);
  }
  expect(await Promise.all(nodes.map(async (node) => (await node.run("health")).ok))).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

test.each([true, false])("a replica with no node names the line to add (it is first: %s)", async (isFirst) => {
  const { start } = await clusterOn(postgres(), "PostgreSQL");
  if (!isFirst) await start("a");
  const lone = await start("lone", { transport: undefined });
  if (isFirst) await start("a");
  await expect
    .poll(() => lone.run("logs"), { timeout: 10_000 })
    .toEqual([expect.stringContaining("transport: postgres(url)")]);
});

test("members take turns at the spare shards, so that their totals are even", async () => {
  const { start } = await clusterOn(postgres(), "PostgreSQL", { moreTypes: 9 });
  const nodes = await Promise.all(Array.from({ length: 5 }, () => start()));
  const totalOf = async (node) => (await node.run("meters")).reduce((sum, { shards }) => sum + shards, 0);
  await expect.poll(() => Promise.all(nodes.map(totalOf)), { timeout: 30_000 }).toEqual([128, 128, 128, 128, 128]);
});

test("a node of the first release with entities shares a store and NATS with new ones", async () => {
  buildReleased("1e6e1fa");
  const released = { build: pathToFileURL(`${rootOf("1e6e1fa")}/dist`).href };
  const { start, url } = await clusterOn(postgres(), "NATS", { moreTypes: 2 });
  const nodes = [await start("old", released), await start("a"), await start("b")];
  const hosts = [...nodes];
  const traffic = beginTraffic(nodes, { insists: false });
  for (const [name, settings] of [
    ["c", {}],
    ["rolled-back", released],
    ["d", {}],
  ] as const) {
    await spread(hosts, [21, 21, 22]);
    await expect.poll(() => queryPostgres(url, "SELECT FROM beamish_shards WHERE owner IS NULL")).toEqual([]);
    await traffic.flows();
    const old = nodes.shift();
    await traffic.flows();
    await delay(300);
    expect([await old.run("logs"), await hosts.shift().end("SIGTERM")]).toEqual([[], 0]);
    hosts.push(await start(name, settings));
    nodes.push(hosts.at(-1));
  }
  await traffic.flows();
  await traffic.audit();
});
