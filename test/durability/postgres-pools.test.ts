/** Pools that aren't ours: one that is shared with a careless app, and PgBouncer. */

import { Entities, postgresStore } from "beamish/entities";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { storeSuite } from "../../packages/entities/test/store-suite.ts";
import { Account, Box } from "../../packages/entities/test/support.ts";
import { freshRuntime } from "../support/index.ts";
import { startNatsServer } from "../support/nats-server.js";
import { startPgBouncer } from "../support/pgbouncer.js";
import { queryPostgres } from "../support/postgres-server.js";
import { launch, sharedPostgres } from "./support.ts";
import { beginTraffic } from "./traffic.ts";

const postgres = sharedPostgres();
const ada = Account.at("ada");

describe("a pool that is shared with the app", () => {
  const logs = freshRuntime();

  async function share(options = {}, prepare = async (_pool) => {}) {
    const url = await postgres().newDatabase();
    const pool = new pg.Pool({ connectionString: url, max: 2, ...options }).on("error", () => {});
    await prepare(pool);
    const entities = await Entities.start({ store: postgresStore(pool), entities: [Account, Box] });
    onTestFinished(async () => {
      await entities.stop().catch(() => {});
      await pool.end();
    });
    const stored = async () => (await queryPostgres(url, "SELECT state FROM public.beamish_entities"))[0]?.state;
    return { url, pool, stored };
  }

  /** Runs `sql` on every connection, and gives them back as they are. */
  async function leave(pool, sql) {
    const clients = await Promise.all([pool.connect(), pool.connect()]);
    for (const client of clients) await client.query(sql).catch(() => {});
    for (const client of clients) client.release();
  }

  const CARELESS = [
    "BEGIN",
    "BEGIN; SELECT 1 / 0",
    "BEGIN READ ONLY",
    "SET search_path = nowhere",
    "SET default_transaction_read_only = on",
    "SET default_transaction_isolation = serializable",
    "SET statement_timeout = 1",
    "SET client_encoding = LATIN1",
    "SET ROLE pg_monitor",
    "SET standard_conforming_strings = off",
    "SET DateStyle = German; SET TimeZone = 'Asia/Tokyo'; SET extra_float_digits = -10",
    "CREATE TEMPORARY TABLE beamish_entities (LIKE beamish_entities INCLUDING ALL)",
    "DISCARD ALL",
  ];

  test.each(CARELESS)("after it has left %s, every call is answered and stored", async (sql) => {
    const { pool, stored } = await share();
    const box = Box.at("é \\ 😀");
    const expected = [];
    for (let round = 0; round < 10; round++) {
      await leave(pool, sql);
      expected.push(`${round} é \\ ' 😀`);
      await box.cast("push", expected.at(-1), { id: `${round}` });
      expect(await box.call("get")).toEqual(expected);
      expect(await stored()).toEqual(expected);
    }
  });

  test("a transaction that it has left open is rolled back, with a warning, and never committed by us", async () => {
    const { url, pool } = await share({}, (pool) => pool.query("CREATE TABLE own (n integer)"));
    await leave(pool, "BEGIN; INSERT INTO own VALUES (1)");
    await ada.call("add", 1);
    expect(await queryPostgres(url, "SELECT FROM own")).toEqual([]);
    expect(logs).toMatchObject([{ level: 40, msg: expect.stringContaining("in the middle of a transaction") }]);
  });

  test("a search path that it has left before the start doesn't choose the tables", async () => {
    const { stored } = await share({}, (pool) => leave(pool, "CREATE SCHEMA IF NOT EXISTS t; SET search_path = t"));
    await ada.call("add", 1);
    expect(await stored()).toEqual({ balance: 1 });
  });

  test.each([{ binary: true }, { query_timeout: 1 }, { statement_timeout: 1 }, { maxUses: 1 }, { max: 1 }])(
    "its option %j does no harm",
    async (options) => {
      const { stored } = await share(options);
      await Promise.all(Array.from({ length: 50 }, () => ada.cast("credit", 1)));
      expect([await ada.call("balance"), await stored()]).toEqual([50, { balance: 50 }]);
    },
  );

  test("our own statements leave nothing set on its connections", async () => {
    const { pool } = await share({ max: 1, statement_timeout: 1 });
    await ada.call("add", 1);
    const client = await pool.connect();
    await client.query("SET statement_timeout = 0");
    const { rows } = await client.query("SELECT name FROM pg_settings WHERE source = 'session'");
    client.release();
    expect(rows).toEqual([{ name: "statement_timeout" }]);
  });

  test.each([{}, { connectionTimeoutMillis: 200 }])(
    "when it has used the pool up (%j), errors say so",
    async (options) => {
      const { pool } = await share(options);
      await ada.call("add", 1);
      const clients = await Promise.all([pool.connect(), pool.connect()]);
      const { message } = await ada.call("add", 1, { timeout: 30_000 }).catch((error) => error);
      for (const client of clients) client.release();
      expect(message).toMatch(/pool.* all( its)? 2 /);
      expect(message).not.toContain("may have been applied");
      await expect.poll(() => ada.call("balance"), { timeout: 10_000 }).toBe(1);
    },
  );
});

test("with serializable as the database's default, programs start together and no call fails", async () => {
  const url = await postgres().newDatabase();
  const name = new URL(url).pathname.slice(1);
  await queryPostgres(url, `ALTER DATABASE "${name}" SET default_transaction_isolation = serializable`);
  const nats = await startNatsServer();
  onTestFinished(() => nats.stop());
  const start = (name) => launch({ name, transport: { servers: nats.address }, postgres: url, lease: 1500 });
  const nodes = await Promise.all(["a", "b", "c"].map(start));
  const traffic = beginTraffic(nodes, { insists: false });
  for (const _ of [1, 2, 3]) await traffic.flows();
  await start("d");
  await traffic.flows();
  await traffic.audit();
  for (const node of nodes) expect(await node.run("logs")).toEqual([]);
});

describe("PgBouncer in transaction mode", () => {
  let bouncer: Awaited<ReturnType<typeof startPgBouncer>>;
  beforeAll(async () => {
    bouncer = await startPgBouncer(postgres());
  });
  afterAll(() => bouncer?.stop());

  async function create() {
    const url = await postgres().newDatabase();
    return { store: postgresStore(bouncer.urlFor(url)), sql: (sql) => queryPostgres(url, sql) };
  }
  storeSuite(Object.assign(create, { hasSql: true }));
});
