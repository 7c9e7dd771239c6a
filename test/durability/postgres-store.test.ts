import { readFileSync } from "node:fs";
import { Entities, postgresStore } from "beamish/entities";
import pg from "pg";
import { expect, test } from "vitest";
import { checkFormat1 } from "../../packages/entities/test/format-1.ts";
import { storeSuite } from "../../packages/entities/test/store-suite.ts";
import { Account, Box, codeOf, meter, until } from "../../packages/entities/test/support.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { clientOf, interceptQueries, sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();

async function create() {
  const url = await postgres().newDatabase();
  return { store: postgresStore(url), sql: (sql) => queryPostgres(url, sql) };
}
const logs = storeSuite(Object.assign(create, { hasSql: true }));

const start = (source, entities = [Account]) => Entities.start({ store: postgresStore(source), entities });

test("a pool of the user's own is used in its schema, whatever its parsers, and is left open", async () => {
  const url = await postgres().newDatabase();
  await queryPostgres(url, "CREATE SCHEMA own");
  const types = { getTypeParser: () => (text) => `parsed ${text}` };
  const pool = new pg.Pool({ connectionString: url, options: "-c search_path=own", max: 1, types });
  const entities = await start(pool);
  await Account.at("ada").cast("credit", 5, { id: "id" });
  expect(await Account.at("ada").call("balance")).toBe(5);
  await entities.stop();
  expect((await pool.query("SELECT key FROM own.beamish_entities")).rows).toEqual([{ key: "parsed ada" }]);
  await pool.end();
});

test("two that start together on an empty database, with different types, each own all of theirs", async () => {
  const url = await postgres().newDatabase();
  await Promise.all([start(url), start(url, [Box])]);
  expect([meter("Account").shards, meter("Box").shards]).toEqual([64, 64]);
  await expect
    .poll(() => codeOf(Box.at("box").call("run", (ctx) => ctx.cast(Account.at("ada"), "credit", 3))))
    .toBe("no error");
  await expect.poll(() => Account.at("ada").call("balance"), { timeout: 5000 }).toBe(3);
});

test("a commit that waits behind a takeover is fenced off, and is run again on what the new owner wrote", async () => {
  const url = await postgres().newDatabase();
  await start(url);
  await Account.at("ada").call("add", 1);
  const rival = await clientOf(url);
  await rival.query("BEGIN; UPDATE beamish_shards SET epoch = epoch + 1, owner = NULL");
  const added = Account.at("ada").call("add", 1);
  await until(async () => (await queryPostgres(url, "SELECT 1 FROM pg_locks WHERE NOT granted")).length > 0);
  await rival.query(`UPDATE beamish_entities SET state = '{"balance":100}'; COMMIT`);
  expect(await added).toBe(101);
});

test("a takeover waits for a commit that is under way", async () => {
  const url = await postgres().newDatabase();
  await start(url);
  await Account.at("ada").call("add", 1);
  const [blocker, rival] = [await clientOf(url), await clientOf(url)];
  await blocker.query("BEGIN; SELECT FROM beamish_entities FOR UPDATE");
  const added = Account.at("ada").call("add", 1);
  await until(async () => (await queryPostgres(url, "SELECT 1 FROM pg_locks WHERE NOT granted")).length > 0);
  await expect(rival.query("SET lock_timeout = 100; UPDATE beamish_shards SET epoch = epoch + 1")).rejects.toThrow(
    "lock timeout",
  );
  await blocker.query("COMMIT");
  expect(await added).toBe(2);
});

test("while the server is down requests fail at once, and service resumes by itself", async () => {
  await start(await postgres().newDatabase());
  await Account.at("ada").call("add", 1);
  await postgres().crash();
  const codes = await Promise.all(["ada", "joe", "ada"].map((key) => codeOf(Account.at(key).call("add", 1))));
  expect([...codes, await codeOf(Account.at("ada").cast("credit", 1)), await codeOf(Account.keys())]).toEqual(
    Array(5).fill("unavailable"),
  );
  await postgres().start();
  await expect.poll(() => Account.at("ada").call("balance"), { timeout: 10_000 }).toBe(1);
  expect(logs.map(({ msg }) => msg)).toEqual([
    expect.stringContaining("is failing"),
    expect.stringContaining("answering again"),
  ]);
});

test("a start that can't work says why, and shows no password", async () => {
  const latin = await postgres().newDatabase("ENCODING LATIN1 TEMPLATE template0");
  await expect(start(latin)).rejects.toMatchObject({ cause: { code: "unsupported" } });
  const error = await start(`${latin.replace("beamish@", "beamish:secret@")}_none`).catch((error) => error);
  expect(error.cause).toMatchObject({ code: "unavailable", message: expect.stringContaining("does not exist") });
  expect(JSON.stringify([error.message, logs])).not.toContain("secret");
  expect(() => postgresStore("mysql://app:secret@localhost")).toThrow(/but got another string$/);
  expect(() => postgresStore(new pg.Client() as never)).toThrow("pg.Pool");
});

test("a database in format 1 opens whole", async () => {
  const url = await postgres().newDatabase();
  await queryPostgres(
    url,
    readFileSync(new URL("../../packages/entities/test/fixtures/format-1.sql", import.meta.url), "utf8"),
  );
  await checkFormat1(postgresStore(url));
});

test("commits go on when their prepared statements are lost, as behind a pooler", async () => {
  const pool = new pg.Pool({ connectionString: await postgres().newDatabase(), max: 1 });
  const entities = await start(pool);
  await Account.at("ada").call("add", 1);
  await pool.query("DEALLOCATE ALL");
  expect([await Account.at("ada").call("add", 1), await Account.at("ada").call("add", 1), logs]).toEqual([2, 3, []]);
  await entities.stop();
  await pool.end();
});

test("loads ask for few keys at first, for fewer where states may be large, and for one after a failure", async () => {
  const pool = new pg.Pool({ connectionString: await postgres().newDatabase() });
  const sizes = [];
  let mayLoad = true;
  interceptQueries(pool, (config, query) => {
    const keys = /FROM \S*beamish_entities/.test(config.text) && config.values[1];
    if (keys) sizes.push(keys.length);
    return keys && !mayLoad ? Promise.reject(new Error("out of memory")) : query(config);
  });
  const entities = await Entities.start({ store: postgresStore(pool), entities: [Account], maxSize: 16 * 2 ** 20 });
  const load = (prefix) => Promise.all(Array.from({ length: 40 }, (_, n) => Account.at(prefix + n).call("balance")));
  await load("before");
  expect([sizes[0], Math.max(...sizes)]).toEqual([1, 8]);
  mayLoad = false;
  expect(await codeOf(Account.at("ada").call("balance"))).toBe("unavailable");
  mayLoad = true;
  await until(() => meter("Account").shards === 64);
  sizes.length = 0;
  await load("after");
  expect([sizes[0], Math.max(...sizes)]).toEqual([1, 8]);
  await entities.stop();
  await pool.end();
});

test("many large states load at once with no false outage, though loads of small ones came first", async () => {
  const options = { store: postgresStore(await postgres().newDatabase()), entities: [Box] };
  const large = '"\\'.repeat(262_000);
  const patient = { timeout: 60_000 };
  const boxes = Array.from({ length: 130 }, (_, n) => Box.at(`large ${n}`));
  const first = await Entities.start(options);
  for (const box of boxes) await box.call("run", (ctx) => ctx.state.push(large), patient);
  await first.stop();
  const second = await Entities.start(options);
  for (let n = 0; n < 10; n++) await Box.at(`small ${n}`).call("get");
  const lengths = await Promise.all(boxes.map((box) => box.call("run", (ctx) => ctx.state[0].length, patient)));
  expect(lengths).toEqual(boxes.map(() => large.length));
  await second.stop();
}, 120_000);

test("large states, payloads and replies come back whole, and the driver is never left to escape them", async () => {
  const pool = new pg.Pool({ connectionString: await postgres().newDatabase() });
  const items = [];
  interceptQueries(pool, (config, query) => {
    items.push(...(config.values ?? []).filter(Array.isArray).flat());
    return query(config);
  });
  const options = { store: postgresStore(pool), entities: [Box], maxSize: 16 * 2 ** 20 };
  const large = '"\\\n'.repeat(2_700_000);
  const patient = { timeout: 30_000 };
  const first = await Entities.start(options);
  await Box.at("payload").cast("push", large, patient);
  await Box.at("reply").call("run", () => large, { id: "id", ...patient });
  await first.stop();
  const second = await Entities.start(options);
  const [state] = await Box.at("payload").call("get", undefined, patient);
  const reply = await Box.at("reply").call("run", () => 0, { id: "id", ...patient });
  expect([state === large, reply === large]).toEqual([true, true]);
  expect(Math.max(...items.map((item) => String(item).length))).toBeLessThan(100);
  await second.stop();
  await pool.end();
});
