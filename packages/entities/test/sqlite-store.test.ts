import { copyFileSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { Entities, sqliteStore } from "beamish/entities";
import { expect, test } from "vitest";
import { checkFormat1 } from "./format-1.ts";
import { storeSuite } from "./store-suite.ts";
import { Account, Box, codeOf, Database, newFile, querySqlite } from "./support.ts";

function create() {
  const path = newFile();
  return { store: sqliteStore(path), sql: async (sql) => querySqlite(path, sql) };
}
storeSuite(Object.assign(create, { hasSql: true }));

const start = (path, entities = [Account]) => Entities.start({ store: sqliteStore(path), entities });

test("a second `Entities` on a file waits for the first to stop, also through a link", async () => {
  const path = newFile();
  const first = await start(path);
  symlinkSync(path, `${path}.link`);
  const second = start(`${path}.link`, [Box]);
  expect(await Promise.race([second, delay(300, "waiting")])).toBe("waiting");
  await first.stop();
  await second;
  expect(await Box.at("box").call("get")).toEqual([]);
});

test("a path that is no database is named, and left as it was", async () => {
  const path = newFile();
  const failure = (text) => ({ cause: { code: "unavailable", message: expect.stringContaining(text) } });
  writeFileSync(path, "These are someone's notes, and no database.".repeat(20));
  await expect(start(path)).rejects.toMatchObject(failure("not a database"));
  expect(readFileSync(path, "utf8")).toMatch(/^These are/);
  await expect(start(dirname(path))).rejects.toMatchObject(failure("it is a folder"));
  await expect(start(join(dirname(path), "no", "file"))).rejects.toMatchObject(failure("doesn't exist"));
  expect(() => sqliteStore(":memory:")).toThrow("memoryStore");
});

test("it shares a file with the program's own tables", async () => {
  const path = newFile();
  querySqlite(path, "CREATE TABLE own (n); INSERT INTO own VALUES (1)");
  await start(path);
  await Account.at("ada").call("add", 1);
  expect(querySqlite(path, "SELECT n, key FROM own, beamish_entities")).toEqual([{ n: 1, key: "ada" }]);
});

test("a file in format 1 opens whole", async () => {
  const path = newFile();
  copyFileSync(new URL("fixtures/format-1.db", import.meta.url), path);
  await checkFormat1(sqliteStore(path));
});

test("keys keep their shards", async () => {
  const path = newFile();
  await start(path, [Box]);
  for (const key of ["", "ada", "joe", "é😀"])
    await Box.at(key).call("run", (ctx) => ctx.setTimer("timer", 1e9, "push"));
  expect(
    querySqlite(path, "SELECT shard FROM beamish_casts ORDER BY id").map(({ shard }) => shard),
  ).toMatchInlineSnapshot(`
    [
      11,
      8,
      8,
      44,
    ]
  `);
});

test("service resumes as soon as someone else's long write has ended", async () => {
  const path = newFile();
  await start(path);
  const operator = new Database(path);
  operator.exec("PRAGMA busy_timeout = 1000; BEGIN IMMEDIATE");
  expect(await codeOf(Account.at("ada").call("add", 1, { timeout: 20_000 }))).toBe("unavailable");
  operator.exec("COMMIT");
  operator.close();
  expect(await Account.at("ada").call("add", 1)).toBe(1);
});

test("a link to a file that is yet to be made leads to that file's lock", async () => {
  const path = newFile();
  symlinkSync(path, `${path}.link`);
  const first = await start(`${path}.link`);
  const second = start(path, [Box]);
  expect(await Promise.race([second, delay(300, "waiting")])).toBe("waiting");
  await first.stop();
  await second;
});

test("a lock file that holds something else is blamed, and not the database", async () => {
  const path = newFile();
  writeFileSync(`${path}-lock`, "These are someone's notes, and no lock.".repeat(20));
  await expect(start(path)).rejects.toMatchObject({ cause: { message: expect.stringContaining("its lock file") } });
});

test("the write-ahead log shrinks once someone else's long read has ended", async () => {
  const path = newFile();
  await start(path, [Box]);
  const megabytes = () => statSync(`${path}-wal`).size / 2 ** 20;
  const operator = new Database(path);
  operator.exec("BEGIN; SELECT count(*) FROM beamish_entities");
  await Promise.all(Array.from({ length: 24 }, (_, key) => Box.at(String(key)).call("set", "x".repeat(900_000))));
  expect(megabytes()).toBeGreaterThan(20);
  operator.exec("COMMIT");
  operator.close();
  for (const state of [1, 2]) await Box.at("small").call("set", state);
  expect(megabytes()).toBeLessThanOrEqual(8);
});

test("it makes no files but the database's and the lock", async () => {
  const path = newFile();
  await start(path);
  expect(readdirSync(dirname(path)).sort()).toEqual(["", "-lock", "-shm", "-wal"].map((end) => `entities.db${end}`));
});

/** A file in which "ada" has 1. */
async function usedFile() {
  const path = newFile();
  const entities = await start(path);
  await Account.at("ada").call("add", 1);
  await entities.stop();
  return path;
}
const definitions = (path) =>
  querySqlite(path, "SELECT type, name, sql FROM sqlite_master WHERE name LIKE 'beamish%' ORDER BY type DESC, name");

test.each([[["table", "index"]], [["table"]]])("a dump with no data, of each %j, opens", async (types) => {
  const whole = definitions(await usedFile());
  const path = newFile();
  for (const { type, sql } of whole) if (types.includes(type)) querySqlite(path, sql);
  await start(path, [Box]);
  await Box.at("box").cast("again", { left: 1, ms: 1 });
  await expect.poll(() => Box.at("box").call("get")).toEqual([1, 0]);
  expect(definitions(path)).toEqual(whole);
  expect(querySqlite(path, "SELECT version FROM beamish_format")).toEqual([{ version: 1 }]);
});

test.each(["format", "shards"])("a file whose beamish_%s has been emptied opens whole", async (table) => {
  const path = await usedFile();
  querySqlite(path, `DELETE FROM beamish_${table}`);
  await start(path);
  expect(await Account.at("ada").call("add", 1)).toBe(2);
});

test.each(["format", "shards", "entities", "casts", "replies"])(
  "a file that lacks beamish_%s says so, and is left as it was",
  async (table) => {
    const path = await usedFile();
    querySqlite(path, `DROP TABLE beamish_${table}`);
    const before = definitions(path);
    await expect(start(path)).rejects.toMatchObject({
      cause: { code: "unreadable", message: expect.stringContaining(`lacks beamish_${table}. Restore`) },
    });
    expect(definitions(path)).toEqual(before);
  },
);

test("a newer format is blamed before the tables that it may have dropped", async () => {
  const path = await usedFile();
  querySqlite(path, "UPDATE beamish_format SET version = 2; DROP TABLE beamish_replies");
  await expect(start(path)).rejects.toMatchObject({ cause: { message: expect.stringContaining("a newer Beamish") } });
});
