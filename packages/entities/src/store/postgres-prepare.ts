/**
 * Finds the tables, makes them if there are none, and mends what a restore has left out. Where nothing is missing it
 * creates nothing, so a role that may only use the tables is enough.
 *
 * These statements take no values. One that has none is a single message, which the server gets whole or not at all,
 * so a machine that vanishes can't leave the lock below taken for good.
 */

import { BeamishError } from "@beamish/actors";
import { log, preview } from "@beamish/actors/util";
import { codeOf, type PostgresClient, UnfitConnection } from "./postgres-client.ts";
import type { RunSql } from "./postgres-loan.ts";
import { createSchema, createTables, recordFormat, TABLES, type Tables, tablesIn } from "./postgres-schema.ts";
import { literal } from "./postgres-values.ts";
import { checkStoredFormat } from "./store.ts";

/** Any number would do. It keeps two nodes that start together from both making or mending the tables. */
const LOCK = `SELECT pg_advisory_xact_lock(${0x6265616d})`;

export interface Prepared {
  readonly tables: Tables;
  /** The plain names of those that were there. */
  readonly found: readonly unknown[];
}

interface Session {
  readonly encoding: string;
  readonly path: string;
  readonly isPathSet: number;
  /** The first schema of the path that exists. */
  readonly current: string | null;
  /** The first that has our tables. */
  readonly visible: string | null;
}

const SESSION = `SELECT current_setting('server_encoding') AS encoding, setting AS path, current_schema() AS current,
  (source = 'session' OR current_user <> session_user)::integer AS "isPathSet",
  (SELECT nspname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
   WHERE relname IN ('beamish_format', 'beamish_entities') AND pg_table_is_visible(c.oid) ORDER BY relname DESC LIMIT 1) AS visible
  FROM pg_settings WHERE name = 'search_path'`;

/** `inUrl` is the `?schema=` of the pool's URL, which only Prisma reads. */
export function prepare(
  client: PostgresClient,
  wanted: string | undefined,
  inUrl: string | undefined,
): Promise<Prepared> {
  let used = client.pool.totalCount;
  return client.transaction(async (query) => {
    await query(LOCK);
    const [session] = (await query<Session>(SESSION)) as [Session];
    if (session.encoding !== "UTF8") {
      const what = `postgresStore needs a database in UTF8, but this is in ${preview(session.encoding)}`;
      throw new BeamishError("unsupported", what);
    }
    // The pool may set the path of each connection, or the app may have left it on this one. Only a new one can tell.
    if (wanted === undefined && session.isPathSet && used-- > 0) throw new UnfitConnection("its search path is set");
    const schema = wanted ?? session.visible ?? session.current;
    if (schema === null) {
      const what = `no schema of the search path ${preview(session.path)} exists`;
      throw new BeamishError("unavailable", `postgresStore can't be opened: ${what}. Make one, or pass { schema }`);
    }
    const prepared = await openTables(query, schema);
    if (wanted === undefined) warnOfOtherSchema(schema, session, inUrl);
    return prepared;
  });
}

/** It only warns, since the data of a program that has run like this is where it is. */
function warnOfOtherSchema(schema: string, { path, current }: Session, inUrl: string | undefined): void {
  const names = (path.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? []).map((name) =>
    name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase(),
  );
  const first = names[0] === "$user" ? current : names[0];
  const meant = inUrl ?? first;
  if (meant === schema) return;
  const [used, other] = [schema, meant].map((name) => JSON.stringify(name));
  const why =
    inUrl === undefined
      ? `the search path begins with ${other}`
      : `the URL has ?schema=${other}, which only Prisma reads`;
  const advice = `Pass { schema: ${used} } to stay with these tables, or { schema: ${other} } for separate ones`;
  log("warn", { schema }, `postgresStore uses the tables in the schema ${used}, although ${why}. ${advice}`);
}

const ddlFor = (schema: string): string => `the SQL from \`postgresStore.ddl({ schema: ${JSON.stringify(schema)} })\``;

async function openTables(query: RunSql, schema: string): Promise<Prepared> {
  const tables = tablesIn(schema);
  const rows = await query<{ name: string | null }>(`SELECT relname AS name FROM pg_namespace n
    LEFT JOIN pg_class ON relnamespace = n.oid AND relname ~ '^beamish_' WHERE nspname = ${literal(schema)}`);
  const names = TABLES.map((table) => `beamish_${table}`);
  const found = rows.map(({ name }) => name);
  const missing = names.filter((table) => !found.includes(table));
  const where = `postgresStore: the schema ${preview(schema)}`;
  if (missing.length === names.length) {
    const advice = `Have a role that may do so run ${ddlFor(schema)}`;
    const ddl = (rows.length === 0 ? createSchema(schema) : "") + createTables(tables);
    await orAdvise(query(ddl), `${where} has no tables for entities, and this role can't make them. ${advice}`);
    return { tables, found };
  }
  // A dump without data and a `TRUNCATE` both leave this table empty.
  const [row] = missing.includes("beamish_format")
    ? []
    : await query<{ version: unknown }>(`SELECT max(version) AS version FROM ${tables.format}`);
  if (row?.version != null) checkStoredFormat("postgresStore", row.version);
  if (missing.length > 0) {
    const advice = `Restore them, or make them anew and empty with ${ddlFor(schema)}`;
    throw new BeamishError("unreadable", `${where} has some of the tables, but lacks ${missing.join(", ")}. ${advice}`);
  }
  if (row?.version === null) {
    const insert = recordFormat(tables);
    await orAdvise(query(insert), `${where} has an empty beamish_format, which this role can't fill. Run: ${insert}`);
  }
  return { tables, found };
}

/** For one that only some programs use. */
export function addTable(client: PostgresClient, table: string, ddl: string): Promise<void> {
  return client.transaction(async (query) => {
    await query(LOCK);
    const [row] = await query<{ name: string | null }>(`SELECT to_regclass(${literal(table)})::text AS name`);
    const advice = "Have a role that may do so run `postgresStore.ddl({ schema })`'s SQL, and grant this one its use";
    if (row?.name === null)
      await orAdvise(query(ddl), `postgresStore needs ${table}, which this role can't make. ${advice}`);
  });
}

/**
 * Logical replication copies rows, but not sequences. New casts would then collide with the stored ones, or overtake
 * them. The sequence is tried with an insert that is undone, as that needs no right to the sequence itself.
 */
export function mendCastIds(client: PostgresClient, { casts }: Tables): Promise<void> {
  return client.transaction(async (query) => {
    await query(LOCK);
    const [{ id: last }] = (await query(`SELECT max(id) AS id FROM ${casts}`)) as [{ id: number | null }];
    if (last === null) return;
    await query("SAVEPOINT trial");
    const [next] = await query<{ id: number }>(`INSERT INTO ${casts} (type, key, shard, request, payload, version, due)
      VALUES ('', '', 0, '', 'null', 0, 0) ON CONFLICT DO NOTHING RETURNING id`);
    await query("ROLLBACK TO trial");
    if (next !== undefined && next.id > last) return;
    const mend = `SELECT setval(pg_get_serial_sequence(${literal(casts)}, 'id'), max(id)) FROM ${casts}`;
    const what = "postgresStore: the sequence of beamish_casts is behind its rows, as after logical replication";
    await orAdvise(query(mend), `${what}, and this role can't move it. Have its owner run: ${mend}`);
    log("warn", {}, `${what}. It has been moved past them`);
  });
}

async function orAdvise(statement: Promise<unknown>, advice: string): Promise<void> {
  try {
    await statement;
  } catch (cause) {
    if (codeOf(cause) !== "42501") throw cause;
    throw new BeamishError("unavailable", `${advice} (${(cause as Error).message})`, { cause });
  }
}
