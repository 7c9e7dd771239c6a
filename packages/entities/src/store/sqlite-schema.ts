/** Format 1 on SQLite. Users keep these tables for good, so a change needs a new format and a migration. */

export const SQLITE_TABLES: readonly string[] = ["format", "shards", "entities", "casts", "replies"].map(
  (name) => `beamish_${name}`,
);

/** It makes only what is missing. So it also mends a dump without data, which lacks the format, or one without indexes. */
export const SQLITE_SCHEMA = `
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS beamish_format (version INTEGER NOT NULL);
INSERT INTO beamish_format SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM beamish_format);

CREATE TABLE IF NOT EXISTS beamish_shards (
  type TEXT NOT NULL, shard INTEGER NOT NULL, owner TEXT, epoch INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (type, shard)
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS beamish_entities (
  type TEXT NOT NULL, key TEXT NOT NULL, version INTEGER NOT NULL, state TEXT NOT NULL,
  PRIMARY KEY (type, key)
);

CREATE TABLE IF NOT EXISTS beamish_casts (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  type TEXT NOT NULL, key TEXT NOT NULL, shard INTEGER NOT NULL,
  request TEXT NOT NULL, payload TEXT NOT NULL, version INTEGER NOT NULL, timer TEXT, due INTEGER NOT NULL,
  attempts INTEGER NOT NULL DEFAULT 0, error TEXT, parked_at INTEGER
);
CREATE INDEX IF NOT EXISTS beamish_casts_plain
  ON beamish_casts (type, key, id) WHERE timer IS NULL AND parked_at IS NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_timers
  ON beamish_casts (type, key, due, id) WHERE timer IS NOT NULL AND parked_at IS NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_names ON beamish_casts (type, key, timer) WHERE timer IS NOT NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_due ON beamish_casts (type, due, id) WHERE parked_at IS NULL;
CREATE INDEX IF NOT EXISTS beamish_casts_parked ON beamish_casts (type, id) WHERE parked_at IS NOT NULL;

CREATE TABLE IF NOT EXISTS beamish_replies (
  type TEXT NOT NULL, key TEXT NOT NULL, id TEXT NOT NULL,
  request TEXT NOT NULL, reply TEXT, expires_at INTEGER NOT NULL,
  PRIMARY KEY (type, key, id)
);
CREATE INDEX IF NOT EXISTS beamish_replies_expiry ON beamish_replies (expires_at);
COMMIT;
`;

export const SQLITE_JOBS = [
  `CREATE TABLE IF NOT EXISTS beamish_jobs (
  type TEXT NOT NULL, key TEXT NOT NULL, id TEXT NOT NULL, shard INTEGER NOT NULL,
  name TEXT NOT NULL, payload TEXT NOT NULL, version INTEGER NOT NULL, context TEXT,
  status TEXT NOT NULL, attempts INTEGER NOT NULL, due INTEGER NOT NULL, error TEXT, failed_at INTEGER, progress TEXT,
  PRIMARY KEY (type, key, id)
)`,
  "CREATE INDEX IF NOT EXISTS beamish_jobs_due ON beamish_jobs (type, name, due, id) WHERE failed_at IS NULL",
  "CREATE INDEX IF NOT EXISTS beamish_jobs_failed ON beamish_jobs (failed_at) WHERE failed_at IS NOT NULL",
];

/** See logs.ts. The entry is last in its row, so that the other columns are read without it. */
export const SQLITE_LOGS = [
  `CREATE TABLE IF NOT EXISTS beamish_logs (
  type TEXT NOT NULL, key TEXT NOT NULL, removed INTEGER NOT NULL, swept INTEGER NOT NULL,
  PRIMARY KEY (type, key)
) WITHOUT ROWID`,
  "CREATE INDEX IF NOT EXISTS beamish_logs_unswept ON beamish_logs (type, key) WHERE swept < removed",
  `CREATE TABLE IF NOT EXISTS beamish_entries (
  type TEXT NOT NULL, key TEXT NOT NULL, seq INTEGER NOT NULL,
  time INTEGER NOT NULL, version INTEGER NOT NULL, size INTEGER NOT NULL, entry TEXT NOT NULL,
  PRIMARY KEY (type, key, seq)
)`,
];
