// PostgreSQL takes no hints, and plans from statistics that one busy key skews, and that lag behind a burst.
import { defineEntity, defineLog, Entities, postgresStore } from "beamish/entities";
import pg from "pg";
import { expect, test } from "vitest";
import { until } from "../../packages/entities/test/support.ts";
import { freshRuntime } from "../support/index.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { interceptQueries, sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();
freshRuntime();

const HOUR = 3_600_000;
const BACKLOG = 50_000;
const Job = defineEntity({
  name: "Job",
  init: () => ({}),
  calls: {
    set: (ctx) => ctx.setTimer("later", HOUR, "work"),
    cancel: (ctx) => ctx.cancelTimer("later"),
    delete: (ctx) => ctx.delete(),
    queue(ctx) {
      for (const request of ["work", "fail", "work"]) ctx.cast(Job.at(ctx.key), request);
    },
  },
  casts: {
    work() {},
    fail() {
      throw new Error("not yet");
    },
  },
});

/** In a shard that nobody serves, so that they stay. */
const rows = (count: number, key: string, timer: string, due: string) => `
  INSERT INTO beamish_casts (type, key, shard, request, payload, version, timer, due)
  SELECT 'Job', ${key}, -1, 'work', '1', 1, ${timer}, ${due} FROM generate_series(1, ${count}) n;`;
const FUTURE = `${Date.now() + HOUR} + n`;
const casts = (key: string, count = BACKLOG) => rows(count, key, "NULL", "0");
const timers = (key: string, due: string, count = BACKLOG) => rows(count, key, "'timer ' || n", due);
const replies = (key: string, expiry: string) => `
  INSERT INTO beamish_replies (type, key, id, request, expires_at)
  SELECT 'Job', ${key}, gen_random_uuid(), 'set', ${expiry} FROM generate_series(1, ${BACKLOG}) n;`;
const [HOT, MANY] = ["'hot'", "'key ' || n"];

const ROWS_READ = `SELECT sum(pg_stat_get_xact_tuples_returned(oid)) AS rows
  FROM pg_class WHERE relname ~ '^beamish_(casts|replies)'`;

/** Counts within each statement's own transaction, so that the poll for timers can't add to it. */
function countRowsRead(pool: pg.Pool) {
  const counts = { loads: [], commits: [] };
  interceptQueries(pool, async (config, query) => {
    const soFar = async () => Number((await query(ROWS_READ)).rows[0].rows);
    const [, load, commit] = /^(SELECT 'lastId')|^(WITH held)/.exec(config.text) ?? [];
    if (!load && !commit) return query(config);
    await query("BEGIN");
    const before = await soFar();
    const result = await query(config);
    counts[load ? "loads" : "commits"].push((await soFar()) - before);
    await query("COMMIT");
    return result;
  });
  return counts;
}

/** Takes ten new keys through every kind of load and commit, and gives the most rows that one of each read. */
async function mostRowsRead(url: string, prefix: string) {
  const pool = new pg.Pool({ connectionString: url });
  const counts = countRowsRead(pool);
  const retry = { min: HOUR, max: HOUR };
  const entities = await Entities.start({ store: postgresStore(pool), entities: [Job], retry });
  const jobs = Array.from({ length: 10 }, (_, n) => Job.at(prefix + n));
  for (const [n, request] of ["set", "set", "cancel", "set", "delete", "queue"].entries()) {
    await Promise.all(jobs.map((job) => job.call(request, undefined, { id: `${n}` })));
  }
  const waiting = `SELECT FROM beamish_casts WHERE type = 'Job' AND key LIKE '${prefix}%' AND due > ${Date.now()}`;
  await until(async () => (await queryPostgres(url, waiting)).length === 2 * jobs.length);
  await entities.stop();
  await pool.end();
  expect(Math.min(counts.loads.length, counts.commits.length)).toBeGreaterThanOrEqual(6);
  return { load: Math.max(...counts.loads), commit: Math.max(...counts.commits) };
}

// Each has what is there when the tables are analyzed, and what comes after.
const ofCasts = [
  ["one key's casts and timers", casts(HOT) + timers(HOT, FUTURE), ""],
  ["one key's casts", casts(HOT), timers(HOT, "n")],
  ["one key's pending timers", timers(HOT, FUTURE), casts(HOT)],
  ["many keys' pending timers", timers(MANY, FUTURE), casts(HOT)],
  ["many keys' casts", casts(MANY), timers(HOT, "n")],
  ["a few timers", timers(MANY, FUTURE, 5), casts(MANY) + timers(MANY, "n")],
  ["a few casts", casts(HOT, 5), casts(HOT) + timers(HOT, "n")],
  ["empty tables", "", casts(HOT) + timers(MANY, "n")],
  ["empty tables, and a modest burst of casts", "", casts(MANY, 20_000)],
  ["empty tables, and a modest burst of timers", "", timers(MANY, "n", 20_000)],
];
const ofReplies = [
  ["one key's replies", replies(HOT, FUTURE), ""],
  ["replies that have expired", replies(MANY, "1"), `DELETE FROM beamish_replies; ${replies(MANY, FUTURE)}`],
];

// Both tables are always large, since a small one is rightly scanned.
test.each([
  ...ofCasts.map(([name, analyzed, since]) => [name, analyzed, since + replies(MANY, FUTURE)]),
  ...ofReplies.map(([name, analyzed, since]) => [name, analyzed, since + casts(MANY)]),
])("other keys' backlog isn't scanned for each key, with statistics from %s", async (_, analyzed, since) => {
  const url = await postgres().newDatabase();
  await (await Entities.start({ store: postgresStore(url), entities: [Job] })).stop();
  for (const table of ["beamish_casts", "beamish_replies"]) {
    await queryPostgres(url, `ALTER TABLE ${table} SET (autovacuum_enabled = off)`);
  }
  await queryPostgres(url, `${analyzed} ANALYZE; ${since}`);
  const stale = await mostRowsRead(url, "stale");
  expect(stale.load).toBeLessThan(500);
  // Until the next analysis it may make one pass over a backlog, but never one for each key.
  expect(stale.commit).toBeLessThan(2 * BACKLOG + 500);
  await queryPostgres(url, "ANALYZE");
  const current = await mostRowsRead(url, "current");
  expect(current.load).toBeLessThan(500);
  expect(current.commit).toBeLessThan(500);
});

const Room = defineEntity({
  name: "Room",
  init: () => ({}),
  log: defineLog({ maxEntries: BACKLOG, maxAge: HOUR }),
  calls: { say: (ctx) => ctx.append("more"), delete: (ctx) => ctx.delete() },
});
const entries = (key: string, seq: string, count = BACKLOG) => `
  INSERT INTO beamish_entries SELECT 'Room', ${key}, ${seq}, ${Date.now()}, 1, 1, '1' FROM generate_series(1, ${count}) n;`;

test.each([
  ["an empty table", "", entries(HOT, "n")],
  ["many short logs", entries("'key ' || n / 50", "n % 50 + 1", 5000), entries(HOT, "n")],
  ["that log", entries(HOT, "n"), ""],
])("no statement reads through a long log, with statistics from %s", async (_, analyzed, since) => {
  const url = await postgres().newDatabase();
  await (await Entities.start({ store: postgresStore(url), entities: [Room] })).stop();
  await queryPostgres(url, `ALTER TABLE beamish_entries SET (autovacuum_enabled = off); ${analyzed} ANALYZE; ${since}`);
  const pool = new pg.Pool({ connectionString: url });
  const counts = [];
  interceptQueries(pool, async (config, query) => {
    if (!/(FROM|INTO) \S*beamish_entries/.test(config.text)) return query(config);
    const soFar = async () => Number((await query(ROWS_READ.replace("casts|replies", "entries"))).rows[0].rows);
    await query("BEGIN");
    const [before, result] = [await soFar(), await query(config)];
    counts.push((await soFar()) - before);
    await query("COMMIT");
    return result;
  });
  const entities = await Entities.start({ store: postgresStore(pool), entities: [Room] });
  const room = Room.at("hot");
  expect(await room.call("say")).toBe(BACKLOG + 1);
  for (const cursor of [{}, { before: BACKLOG / 2 }, { after: BACKLOG / 2 }])
    expect((await room.history(cursor)).entries).toHaveLength(100);
  await until(async () => (await room.history({ after: 0, limit: 1 })).entries[0].seq === 2);
  await room.call("delete");
  await until(
    async () => (await queryPostgres(url, "SELECT FROM beamish_entries WHERE key = 'hot' LIMIT 1")).length === 0,
  );
  await entities.stop();
  await pool.end();
  // A step of retention sweeps 2,000.
  expect(Math.max(...counts)).toBeLessThan(2500);
});
