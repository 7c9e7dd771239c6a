/** Rolling deploys that change the code, with every default. */

import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { queryPostgres } from "../support/postgres-server.js";
import { clusterOn, spread, TRANSPORTS } from "./cluster.ts";
import { sharedPostgres } from "./support.ts";
import { beginTraffic } from "./traffic.ts";

const postgres = sharedPostgres();
const keysOf = (name, length = 12) => Array.from({ length }, (_, n) => `${name} ${n}`);
const notesOf = (node, keys) => Promise.all(keys.map(async (key) => (await node.run("call", key, "read")).notes));
const epochsOf = async (url) => (await queryPostgres(url, "SELECT sum(epoch) FROM beamish_shards"))[0].sum;

async function checkNotes(node, keys) {
  const outcomes = await node.run("endNotes");
  expect(outcomes.filter(Boolean)).toEqual([]);
  const sentTo = (n) => [...outcomes.keys()].filter((sent) => sent % keys.length === n);
  expect(await notesOf(node, keys)).toEqual(keys.map((_, n) => sentTo(n)));
}

describe.each(TRANSPORTS)("on %s", (kind) => {
  test.each([
    ["adds handlers and a type", { code: "extended", moreTypes: 1 }],
    ["raises the version", { code: "migrated", moreTypes: 1 }],
  ])("a deploy that %s fails no request, parks nothing and keeps each sender's order", async (_, next) => {
    const { start, startThree, url } = await clusterOn(postgres(), kind);
    const old = await startThree();
    const outsider = await start("outsider", { postgres: undefined });
    await spread(old, [21, 21, 22]);
    const traffic = beginTraffic([outsider], { insists: false, clients: 5 });
    await outsider.run("beginNotes", keysOf("shared"));
    await traffic.flows();

    const fresh = [await start(undefined, next)];
    await fresh[0].run("beginNotes", keysOf("new"), ["note", "memo", "note", "jot"]);
    for (const node of old) {
      await traffic.flows();
      expect(await fresh.at(-1).run("callOther", "key", "read")).toMatchObject({ balance: 0 });
      expect([await node.run("logs"), await node.end("SIGTERM")]).toEqual([[], 0]);
      if (fresh.length < 3) fresh.push(await start(undefined, next));
    }
    await spread(fresh, [21, 21, 22]);
    await checkNotes(outsider, keysOf("shared"));
    await checkNotes(fresh[0], keysOf("new"));
    await traffic.audit();
    expect(await queryPostgres(url, "SELECT error FROM beamish_casts")).toEqual([]);
    for (const node of fresh) expect(await node.run("logs")).toEqual([]);
  });
});

test("a canary gets only the shards that need it, and they stay", async () => {
  const { start, startThree, url } = await clusterOn(postgres(), "PostgreSQL");
  const old = await startThree();
  const canary = await start("canary", { code: "extended" });
  await spread([...old, canary], [16, 16, 16, 16]);
  const keys = keysOf("key");
  const use = () =>
    Promise.all(keys.flatMap((key) => [canary.run("call", key, "jot", 1), old[0].run("call", key, "pid")]));
  await use();
  await delay(1500);
  const epochs = await epochsOf(url);
  for (let round = 0; round < 15; round++) await Promise.all([use(), delay(200)]);
  expect(await epochsOf(url)).toBe(epochs);
  const { shards } = await canary.run("meter");
  expect(shards).toBeGreaterThan(16);
  expect(shards).toBeLessThanOrEqual(16 + keys.length);
  await expect(canary.run("call", "key", "nobodyKnows")).rejects.toMatchObject({ code: "unknown_request" });
  await expect(old[0].run("cast", "key", "nobodyKnows")).rejects.toMatchObject({ code: "unknown_request" });
  expect(await epochsOf(url)).toBe(epochs);
});

test("a deploy that also drops an unused handler fails no call, though an old replica starts after it", async () => {
  const { start } = await clusterOn(postgres(), "PostgreSQL");
  const [first, fresh] = [await start("first"), await start("fresh", { code: "pruned" })];
  const jot = (name) => Promise.all(keysOf(name, 100).map((key) => fresh.run("call", key, "jot", 1)));
  await start("second");
  await first.end("SIGTERM");
  await expect.poll(async () => (await fresh.run("meter")).shards).toBe(32);
  expect(await jot("key")).toEqual(Array(100).fill(1));
  // A shard that has moved for one handler doesn't move back for the other.
  const crash = (key) => fresh.run("call", key, "crash").catch(({ code }) => code);
  expect(await Promise.all(keysOf("key", 100).map(crash))).toContain("unknown_request");
});

test("rows and timers that only one member can handle go to it with no request, and use no attempt", async () => {
  const { start, url } = await clusterOn(postgres(), "PostgreSQL", { retry: { attempts: 1 } });
  const [old, first] = [await start("old"), await start("first", { code: "migrated" })];
  const keys = keysOf("key", 20);
  await Promise.all(keys.map((key) => first.run("call", key, "remind", { ms: 6000, note: "rung" })));
  await first.end("SIGTERM");
  await spread([old], [64]);
  const second = await start("second", { code: "migrated" });
  await expect.poll(() => queryPostgres(url, "SELECT error FROM beamish_casts"), { timeout: 20_000 }).toEqual([]);
  expect(await notesOf(old, keys)).toEqual(keys.map(() => ["rung"]));
  expect([await old.run("logs"), await second.run("logs")]).toEqual([[], []]);
});

test.each(["extended", "migrated"])(
  "after a rollback from %s code and a new deploy, every timer runs",
  async (code) => {
    const { start } = await clusterOn(postgres(), "PostgreSQL", { retry: { attempts: 2 } });
    const keys = keysOf("key");
    const first = await start("first", { code });
    for (const note of [1, 2, 3])
      await Promise.all(keys.map((key) => first.run("call", key, "remind", { ms: 2000, note })));
    await first.end("SIGTERM");
    const old = await start("old");
    await expect.poll(async () => (await old.run("parked")).casts.length, { timeout: 20_000 }).toBe(3 * keys.length);
    await start("second", { code });
    await expect.poll(() => notesOf(old, keys), { timeout: 20_000 }).toEqual(keys.map(() => [1, 2, 3]));
    expect((await old.run("parked")).casts).toEqual([]);
  },
);
