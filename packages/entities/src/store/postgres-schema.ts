/**
 * Format 1 on PostgreSQL. Users keep these tables for good, and older releases share them, so they may only grow.
 *
 * Values are `json`, since `jsonb` reorders an object's keys. Text sorts by its bytes, whatever the database's locale.
 */

import { identifier } from "./postgres-values.ts";

export const TABLES = ["format", "members", "shards", "entities", "casts", "replies"] as const;
/** Each of these is made only once some code uses it. */
const OPTIONAL_TABLES = ["jobs", "logs", "entries"] as const;

/** What stands for each table in a statement. */
export type Tables = Readonly<Record<(typeof TABLES | typeof OPTIONAL_TABLES)[number], string>>;

/** With a schema, they are the same tables whatever a connection's search path is. */
export function tablesIn(schema: string | undefined): Tables {
  const prefix = schema === undefined ? "" : `${identifier(schema)}.`;
  return Object.fromEntries(
    [...TABLES, ...OPTIONAL_TABLES].map((table) => [table, `${prefix}beamish_${table}`]),
  ) as Tables;
}

export const createSchema = (schema: string): string => `CREATE SCHEMA IF NOT EXISTS ${identifier(schema)};\n\n`;

export function recordFormat({ format }: Tables): string {
  return `INSERT INTO ${format} SELECT 1 WHERE NOT EXISTS (SELECT FROM ${format});`;
}

export function createTables(tables: Tables): string {
  const { format, members, shards, entities, casts, replies } = tables;
  return `CREATE TABLE IF NOT EXISTS ${format} (version integer NOT NULL);
${recordFormat(tables)}

CREATE TABLE IF NOT EXISTS ${members} (
  id text PRIMARY KEY, node text, status text NOT NULL, types json NOT NULL,
  joined_at timestamptz NOT NULL DEFAULT now(), expires_at timestamptz NOT NULL
);

CREATE TABLE IF NOT EXISTS ${shards} (
  type text COLLATE "C" NOT NULL, shard integer NOT NULL, owner text, epoch bigint NOT NULL DEFAULT 0,
  PRIMARY KEY (type, shard)
);

CREATE TABLE IF NOT EXISTS ${entities} (
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, version integer NOT NULL, state json NOT NULL,
  PRIMARY KEY (type, key)
);

CREATE TABLE IF NOT EXISTS ${casts} (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, shard integer NOT NULL,
  request text NOT NULL, payload json NOT NULL, version integer NOT NULL, timer text COLLATE "C", due bigint NOT NULL,
  attempts integer NOT NULL DEFAULT 0, error text, parked_at bigint
);
CREATE INDEX IF NOT EXISTS beamish_casts_plain ON ${casts} (type, key, id) WHERE timer IS NULL AND parked_at IS NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_timers ON ${casts} (type, key, due, id) WHERE timer IS NOT NULL AND parked_at IS NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_names ON ${casts} (type, key, timer) WHERE timer IS NOT NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_due ON ${casts} (type, due, id) WHERE parked_at IS NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_parked ON ${casts} (type, id) WHERE parked_at IS NOT NULL;

CREATE TABLE IF NOT EXISTS ${replies} (
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, id text COLLATE "C" NOT NULL,
  request text NOT NULL, reply json, expires_at bigint NOT NULL,
  PRIMARY KEY (type, key, id)
);
CREATE INDEX IF NOT EXISTS beamish_replies_expiry ON ${replies} (expires_at);
`;
}

/** See context-column.ts. */
export function addContext({ casts }: Tables): string {
  return `ALTER TABLE ${casts} ADD COLUMN IF NOT EXISTS context text;\n`;
}

/** No index has `status`, so that the start of a run changes none. */
export function createJobs({ jobs }: Tables): string {
  return `CREATE TABLE IF NOT EXISTS ${jobs} (
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, id text COLLATE "C" NOT NULL, shard integer NOT NULL,
  name text COLLATE "C" NOT NULL, payload json NOT NULL, version integer NOT NULL, context text,
  status text NOT NULL, attempts integer NOT NULL, due bigint NOT NULL, error text, failed_at bigint, progress json,
  PRIMARY KEY (type, key, id)
);
CREATE INDEX IF NOT EXISTS beamish_jobs_due ON ${jobs} (type, name, shard, due, id) WHERE failed_at IS NULL;
CREATE INDEX IF NOT EXISTS beamish_jobs_failed ON ${jobs} (failed_at) WHERE failed_at IS NOT NULL;
`;
}

/** See logs.ts. */
export function createLogs({ logs, entries }: Tables): string {
  return `CREATE TABLE IF NOT EXISTS ${logs} (
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, removed bigint NOT NULL, swept bigint NOT NULL,
  PRIMARY KEY (type, key)
);
CREATE INDEX IF NOT EXISTS beamish_logs_unswept ON ${logs} (type, key) WHERE swept < removed;

CREATE TABLE IF NOT EXISTS ${entries} (
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, seq bigint NOT NULL,
  time bigint NOT NULL, version integer NOT NULL, size integer NOT NULL, entry json NOT NULL,
  PRIMARY KEY (type, key, seq)
);
`;
}
