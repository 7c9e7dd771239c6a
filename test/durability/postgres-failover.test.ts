/** A server that is replaced, demoted, silent or blocked, and a machine that vanishes. */

import { setTimeout as delay } from "node:timers/promises";
import { Entities, postgresStore } from "beamish/entities";
import { describe, expect, onTestFinished, test } from "vitest";
import { defineRoom, say, watch } from "../../packages/entities/test/log-support.ts";
import { Account, Box, codeOf, meter, until } from "../../packages/entities/test/support.ts";
import { freshRuntime } from "../support/index.ts";
import { startProxy, startReplica } from "../support/postgres-replica.js";
import { queryPostgres, startPostgresServer } from "../support/postgres-server.js";
import { clientOf, launch, sharedPostgres } from "./support.ts";

freshRuntime();
const postgres = sharedPostgres();

const start = (url, options = {}) =>
  Entities.start({ store: postgresStore(url), entities: [Account, Box], ...options });
const stopLater = (server) => {
  onTestFinished(() => server.stop());
  return server;
};
/** Repeats a call until the store is back, as a user with an `id` may. */
const persist = (call) =>
  until(() =>
    call().then(
      (reply) => [reply],
      () => false,
    ),
  ).then(([reply]) => reply);
const [ada, joe] = [Account.at("ada"), Account.at("joe")];

async function storedBalances(url) {
  const rows = await queryPostgres(url, "SELECT key, (state ->> 'balance')::integer AS balance FROM beamish_entities");
  return Object.fromEntries(rows.map(({ key, balance }) => [key, balance]));
}

describe("a replica that lacks the last commits", () => {
  async function loseTail(options, meanwhile = async () => {}) {
    const primary = stopLater(await startPostgresServer());
    const url = await primary.newDatabase();
    const replica = stopLater(await startReplica(primary));
    const proxy = stopLater(await startProxy(primary));
    await start(proxy.urlFor(url), options);
    await ada.call("add", 100);
    await joe.call("add", 0);
    await replica.fallBehind();
    await ada.call("pay", { to: "joe", amount: 5 }, { id: "lost" });
    expect(await joe.call("balance")).toBe(5);
    await meanwhile();
    return { replica, proxy, url: replica.urlFor(url) };
  }

  test("once promoted, loses whole turns, though no heartbeat has seen the failover", async () => {
    const { replica, proxy, url } = await loseTail({ lease: 3_600_000 });
    await replica.promote();
    proxy.moveTo(replica);
    await persist(() => ada.call("pay", { to: "joe", amount: 1 }, { id: "next" }));
    await expect.poll(() => storedBalances(url), { timeout: 10_000 }).toEqual({ ada: 99, joe: 1 });
    // The lost payment's id went with it, so a repeat is applied, once.
    for (const _ of [1, 2]) await ada.call("pay", { to: "joe", amount: 5 }, { id: "lost" });
    expect([await ada.call("balance"), await joe.call("balance")]).toEqual([94, 6]);
  });

  test("once promoted, fails a follower that has seen an entry which is lost", async () => {
    const Room = defineRoom();
    const { replica, proxy } = await loseTail({ entities: [Account, Room] }, () => say(Room.at("a"), "lost"));
    const follower = watch(Room.at("a"));
    await until(() => follower.seen.length === 1);
    await replica.promote();
    proxy.moveTo(replica);
    expect(await follower.ended).toBe("truncated");
  });

  test("once promoted, is what the first read answers from", async () => {
    const { replica, proxy } = await loseTail();
    await replica.promote();
    proxy.moveTo(replica);
    expect(await persist(() => joe.call("balance"))).toBe(0);
  });

  test("while it is read-only, answers nothing, and its promotion is noticed on the same connections", async () => {
    const { replica, proxy } = await loseTail();
    proxy.moveTo(replica);
    for (const _ of [1, 2, 3, 4, 5]) expect(await codeOf(joe.call("balance"))).toBe("unavailable");
    await expect.poll(() => meter("Account").storeError).toContain("read-only");
    await replica.promote();
    expect([await persist(() => ada.call("balance")), await joe.call("balance")]).toEqual([100, 0]);
  });
});

test("an owner on a demoted server answers no old state", async () => {
  const url = await postgres().newDatabase();
  await start(url, { lease: 1000 });
  await ada.call("add", 1);
  const name = new URL(url).pathname.slice(1);
  await queryPostgres(url, `ALTER DATABASE "${name}" SET default_transaction_read_only = on`);
  await queryPostgres(url, `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'beamish'`);
  await until(() => meter("Account").shards === 0);
  await expect(ada.call("balance")).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("read-only"),
  });
});

test("an owner whose store is silent aborts its turns when its lease ends, and serves again later", async () => {
  const proxy = stopLater(await startProxy(postgres()));
  await start(proxy.urlFor(await postgres().newDatabase()), { lease: 1000 });
  const signals = [];
  const hang = (ctx) => signals.push(ctx.signal) === 1 && ctx.self.sleep(3_600_000);
  const call = codeOf(Box.at("box").call("run", hang, { timeout: 60_000 }));
  await until(() => signals.length > 0);
  proxy.isSilent = true;
  // Well short of the 10 s after which a statement is given up.
  await expect.poll(() => signals[0].aborted, { timeout: 5000 }).toBe(true);
  expect(await call).toBe("unavailable");
  proxy.isSilent = false;
  proxy.moveTo(postgres());
  expect(await persist(() => ada.call("add", 1, { id: "one" }))).toBe(1);
});

test("shards are taken over from a machine that vanished before the last bytes of a commit", async () => {
  const url = await postgres().newDatabase();
  const proxy = stopLater(await startProxy(postgres()));
  const vanishing = await launch({ postgres: proxy.urlFor(url), lease: 1500 });
  await vanishing.run("call", "ada", "pay", { to: "joe", amount: 1 });
  proxy.filter = (chunk) => (chunk.includes('balance":-3') ? chunk.subarray(0, -5) : chunk);
  vanishing.run("call", "ada", "pay", { to: "joe", amount: 2 }).catch(() => {});
  const stuck = "SELECT FROM pg_stat_activity WHERE wait_event = 'ClientRead' AND backend_xid IS NOT NULL";
  await until(async () => (await queryPostgres(url, stuck)).length > 0);
  proxy.isSilent = true;
  await vanishing.end("SIGKILL");

  const successor = await launch({ postgres: url, lease: 1500 });
  expect(await successor.run("call", "ada", "read", undefined, { timeout: 20_000 })).toMatchObject({ balance: -1 });
});

test("under LOCK TABLE a node keeps to its four connections, and serves again afterwards", async () => {
  const url = await postgres().newDatabase();
  await start(url);
  await ada.call("add", 1);
  const locker = await clientOf(url);
  await locker.query("BEGIN; LOCK TABLE beamish_entities, beamish_casts, beamish_shards, beamish_members");
  const count = `SELECT count(*)::integer AS backends FROM pg_stat_activity
    WHERE application_name = 'beamish' AND datname = current_database() AND wait_event_type = 'Lock'`;
  let most = 0;
  for (let second = 0; second < 35; second++) {
    void codeOf(Account.keys());
    void codeOf(ada.call("balance"));
    await delay(1000);
    most = Math.max(most, (await queryPostgres(url, count))[0].backends);
  }
  expect(most).toBeGreaterThan(0);
  expect(most).toBeLessThanOrEqual(4);
  await locker.query("COMMIT");
  expect(await persist(() => ada.call("add", 1, { id: "after" }))).toBe(2);
});

test("a call whose commit is under way at a stop isn't said not to have been applied", async () => {
  const url = await postgres().newDatabase();
  const entities = await start(url, { drain: 100 });
  await ada.call("add", 1);
  const blocker = await clientOf(url);
  await blocker.query("BEGIN; SELECT FROM beamish_entities FOR UPDATE");
  const error = ada.call("add", 1, { id: "id" }).catch((error) => error);
  await until(async () => (await queryPostgres(url, "SELECT 1 FROM pg_locks WHERE NOT granted")).length > 0);
  await entities.stop();
  await blocker.query("COMMIT");
  expect(await error).toMatchObject({ code: "unavailable", message: expect.stringContaining("may have been applied") });
});
