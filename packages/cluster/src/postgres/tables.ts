/**
 * Format 1 of the cluster's tables, which all clusters in a schema share. Users keep them for good, and roll back, so
 * only add tables and columns that this code can ignore, and don't raise the version for those.
 */

import { BeamishError } from "@beamish/actors";
import { preview } from "@beamish/actors/util";
import { escapeName } from "../node/names.ts";
import type { Client } from "./client.ts";
import { codeOf } from "./errors.ts";

const FORMAT = 1;
/** What the slower of two nodes gets when both make the schema or the tables. */
const MADE_MEANWHILE = ["23505", "42P06", "42P07", "42710"];
const TRIES_TO_MAKE = 3;

/** Their names, as SQL. */
export type Tables = Readonly<Record<"format" | "server" | "nodes" | "leases", string>>;

const quoted = (identifier: string): string => `"${identifier.replaceAll('"', '""')}"`;

function tablesIn(schema: string | undefined): Tables {
  const named = (table: string): string =>
    `${schema === undefined ? "" : `${quoted(schema)}.`}beamish_cluster_${table}`;
  return { format: named("format"), server: named("server"), nodes: named("nodes"), leases: named("leases") };
}

/** In ASCII, so that a database of any encoding keeps any name whole. `unescapeName` gives it back. */
export function storedName(name: string): string {
  return escapeName(name, /[^ -<>-~]/g);
}

/** Running it again changes nothing. */
export function ddlFor(schema: string | undefined): string {
  return (schema === undefined ? "" : `CREATE SCHEMA IF NOT EXISTS ${quoted(schema)};\n\n`) + ddlOf(tablesIn(schema));
}

function ddlOf({ format, server, nodes, leases }: Tables): string {
  return `-- The server that was last seen to have these tables. A term ends whenever writes may have been lost.
CREATE TABLE IF NOT EXISTS ${server} (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  started_at timestamptz NOT NULL, timeline text, term bigint NOT NULL, term_began_at timestamptz
);

-- Who has each node's name, the key to send it packets with, and the backend and advisory lock of its connection.
CREATE TABLE IF NOT EXISTS ${nodes} (
  cluster text COLLATE "C" NOT NULL, name text COLLATE "C" NOT NULL, id text NOT NULL,
  public_key text NOT NULL, backend_pid integer NOT NULL, lock_key bigint NOT NULL,
  renewed_at timestamptz NOT NULL, expires_at timestamptz NOT NULL,
  PRIMARY KEY (cluster, name)
);

-- Who has each global name. A row stays when its name is free, as the next token must be above its revision.
CREATE TABLE IF NOT EXISTS ${leases} (
  cluster text COLLATE "C" NOT NULL, name text COLLATE "C" NOT NULL, claim text,
  revision bigint NOT NULL, term bigint NOT NULL, written_at timestamptz NOT NULL,
  PRIMARY KEY (cluster, name)
);

CREATE TABLE IF NOT EXISTS ${format} (version integer PRIMARY KEY);
INSERT INTO ${format} SELECT ${FORMAT} WHERE NOT EXISTS (SELECT FROM ${format});
`;
}

/**
 * Where the tables exist it makes nothing, so a role that may only use them is enough. It takes no advisory lock
 * against other nodes that make them, since any role could hold that for ever.
 */
export async function openTables(client: Client, given: string | undefined): Promise<Tables> {
  const schema = given ?? (await currentSchema(client));
  const tables = tablesIn(schema);
  const look = `SELECT to_regnamespace($1) IS NOT NULL AS "hasSchema", to_regclass($2) IS NOT NULL AS "hasTables"`;
  for (let tries = 1; ; tries++) {
    const [found] = await client.query<Record<string, boolean>>(look, [quoted(schema), tables.format]);
    try {
      // Several statements in one text are one transaction. Even with IF NOT EXISTS, making a schema takes a right.
      if (!found?.hasTables) await client.query(found?.hasSchema ? ddlOf(tables) : ddlFor(schema));
      break;
    } catch (error) {
      if (tries === TRIES_TO_MAKE || !MADE_MEANWHILE.includes(codeOf(error))) throw error;
    }
  }
  const [row] = await client.query<{ version: string | null }>(`SELECT max(version) AS version FROM ${tables.format}`);
  if (row?.version === String(FORMAT)) return tables;
  const formats = `have format ${row?.version ?? "none"}, and this version of Beamish knows only ${FORMAT}`;
  throw new BeamishError("unsupported", `The cluster's tables in the schema ${preview(schema)} ${formats}`);
}

async function currentSchema(client: Client): Promise<string> {
  const [row] = await client.query<{ schema: string | null }>("SELECT current_schema() AS schema");
  if (typeof row?.schema === "string") return row.schema;
  throw new Error("its search path has no schema that exists and that its role may use. Give `postgres` a `schema`");
}
