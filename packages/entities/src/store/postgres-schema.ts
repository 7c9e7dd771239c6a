/**
 * Format 1 on PostgreSQL. Users keep these tables for good, so a change needs a new format and a migration.
 *
 * Values are `json`, since `jsonb` reorders an object's keys. Text sorts by its bytes, whatever the database's locale.
 */

export const POSTGRES_SCHEMA = `
CREATE TABLE beamish_format (version integer NOT NULL);
INSERT INTO beamish_format VALUES (1);

CREATE TABLE beamish_members (
  id text PRIMARY KEY, node text, status text NOT NULL, types json NOT NULL,
  joined_at timestamptz NOT NULL DEFAULT now(), expires_at timestamptz NOT NULL
);

CREATE TABLE beamish_shards (
  type text COLLATE "C" NOT NULL, shard integer NOT NULL, owner text, epoch bigint NOT NULL DEFAULT 0,
  PRIMARY KEY (type, shard)
);

CREATE TABLE beamish_entities (
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, version integer NOT NULL, state json NOT NULL,
  PRIMARY KEY (type, key)
);

CREATE TABLE beamish_casts (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, shard integer NOT NULL,
  request text NOT NULL, payload json NOT NULL, version integer NOT NULL, timer text COLLATE "C", due bigint NOT NULL,
  attempts integer NOT NULL DEFAULT 0, error text, parked_at bigint
);
CREATE INDEX beamish_casts_plain ON beamish_casts (type, key, id) WHERE timer IS NULL AND parked_at IS NULL;
CREATE INDEX beamish_casts_timers ON beamish_casts (type, key, due, id) WHERE timer IS NOT NULL AND parked_at IS NULL;
CREATE INDEX beamish_casts_names ON beamish_casts (type, key, timer) WHERE timer IS NOT NULL;
CREATE INDEX beamish_casts_due ON beamish_casts (type, due, id) WHERE parked_at IS NULL;
CREATE INDEX beamish_casts_parked ON beamish_casts (type, id) WHERE parked_at IS NOT NULL;

CREATE TABLE beamish_replies (
  type text COLLATE "C" NOT NULL, key text COLLATE "C" NOT NULL, id text COLLATE "C" NOT NULL,
  request text NOT NULL, reply json, expires_at bigint NOT NULL,
  PRIMARY KEY (type, key, id)
);
CREATE INDEX beamish_replies_expiry ON beamish_replies (expires_at);
`;
