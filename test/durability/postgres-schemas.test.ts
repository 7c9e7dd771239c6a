/** Which tables are used, who makes them, and what is left of them after an operator's tools. */

import { Entities, postgresStore } from "beamish/entities";
import { describe, expect, test } from "vitest";
import { Account, Box, until } from "../../packages/entities/test/support.ts";
import { freshRuntime } from "../support/index.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { sharedPostgres } from "./support.ts";

const logs = freshRuntime();
const postgres = sharedPostgres();
const ada = Account.at("ada");

const start = (url, options = {}) => Entities.start({ store: postgresStore(url, options), entities: [Account, Box] });
const whyNot = (url, options = {}) =>
  start(url, options).then(
    () => "started",
    ({ cause }) => cause.message,
  );
const messages = () => logs.map(({ msg }) => msg);
const TABLES = "beamish_entities, beamish_casts, beamish_replies, beamish_shards, beamish_members, beamish_format";

async function addOne(url, options = {}) {
  const entities = await start(url, options);
  const balance = await ada.call("add", 1);
  await entities.stop();
  return balance;
}

describe("schema", () => {
  test.each(["staging", 'Odd "name"; --', "it's \\ $1"])("%s has tables of its own", async (schema) => {
    const url = await postgres().newDatabase();
    const balances = [];
    for (const options of [{}, { schema }, { schema }, {}]) balances.push(await addOne(url, options));
    expect([balances, logs]).toEqual([[1, 1, 2, 2], []]);
  });

  test.each([
    [`?options=${encodeURIComponent("-c search_path=staging,public")}`, "the search path begins with"],
    ["?schema=staging", "only Prisma reads"],
  ])("with %s the tables in public are kept, with a warning that a schema ends", async (query, why) => {
    const url = await postgres().newDatabase();
    await queryPostgres(url, "CREATE SCHEMA staging");
    await addOne(url);
    expect(await addOne(url + query)).toBe(2);
    expect(await addOne(url + query, { schema: "public" })).toBe(3);
    expect(await addOne(url + query, { schema: "staging" })).toBe(1);
    expect(messages()).toEqual([expect.stringContaining(why)]);
  });

  test.each(["", "a".repeat(64), "a\0", 5])("%j is refused", (schema) => {
    expect(() => postgresStore("postgres://127.0.0.1/none", { schema })).toThrow("schema");
  });
});

test("a role that may only use the tables is told to get the DDL run, and then serves", async () => {
  const url = await postgres().newDatabase();
  const own = url.replace("beamish@", "limited@");
  await queryPostgres(url, "CREATE ROLE limited LOGIN");
  expect(await whyNot(own, { schema: "entities" })).toContain('postgresStore.ddl({ schema: "entities" })');
  const ddl = postgresStore.ddl({ schema: "entities" });
  await queryPostgres(
    url,
    `${ddl} ${ddl} GRANT USAGE ON SCHEMA entities TO limited;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA entities TO limited`,
  );
  await start(own, { schema: "entities" });
  await ada.cast("credit", 5);
  expect(await ada.call("balance")).toBe(5);
});

test("tables with no rows at all, as after a schema-only dump, open", async () => {
  const url = await postgres().newDatabase();
  await addOne(url);
  await queryPostgres(url, `TRUNCATE ${TABLES}`);
  expect(await addOne(url)).toBe(1);
  expect(await queryPostgres(url, "SELECT version FROM beamish_format")).toEqual([{ version: 1 }]);
});

test.each([TABLES, "beamish_entities"])(
  "after TRUNCATE %s under a running node, nothing comes back",
  async (tables) => {
    const url = await postgres().newDatabase();
    await start(url);
    await ada.call("add", 10);
    await queryPostgres(url, `TRUNCATE ${tables}`);
    expect(await ada.call("add", 1)).toBe(1);
  },
);

test("a table that is missing is named", async () => {
  const url = await postgres().newDatabase();
  await addOne(url);
  await queryPostgres(url, "DROP TABLE beamish_replies");
  expect(await whyNot(url)).toContain("lacks beamish_replies");
});

test("a sequence that logical replication has left behind is moved on, and casts keep their order", async () => {
  const url = await postgres().newDatabase();
  await (await start(url)).stop();
  await queryPostgres(
    url,
    `INSERT INTO beamish_casts (id, type, key, shard, request, payload, version, due) OVERRIDING SYSTEM VALUE
    SELECT n, 'Box', 'box', 0, 'push', n::text::json, 1, 0 FROM generate_series(1, 3) n`,
  );
  await start(url);
  await Box.at("box").cast("push", 4);
  await until(async () => (await Box.at("box").call("get")).length === 4);
  expect(await Box.at("box").call("get")).toEqual([1, 2, 3, 4]);
  expect(messages()).toEqual([expect.stringContaining("logical replication")]);
});

test.each(["pa#ss", "pa/ss", "12#34"])("the password %s in a URL is explained, and not shown", async (password) => {
  const why = await whyNot(`postgres://beamish:${password}@127.0.0.1:${postgres().port}/postgres`);
  expect(why).toContain("encodeURIComponent");
  expect(why).not.toContain(password);
});
