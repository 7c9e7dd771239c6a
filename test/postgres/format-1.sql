-- Format 1 of the cluster's tables, as a node that crashed while it owned a name left them on another server.

CREATE TABLE IF NOT EXISTS beamish_cluster_server (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  started_at timestamptz NOT NULL, timeline text, term bigint NOT NULL, term_began_at timestamptz
);

CREATE TABLE IF NOT EXISTS beamish_cluster_nodes (
  cluster text COLLATE "C" NOT NULL, name text COLLATE "C" NOT NULL, id text NOT NULL,
  public_key text NOT NULL, backend_pid integer NOT NULL, lock_key bigint NOT NULL,
  renewed_at timestamptz NOT NULL, expires_at timestamptz NOT NULL,
  PRIMARY KEY (cluster, name)
);

CREATE TABLE IF NOT EXISTS beamish_cluster_leases (
  cluster text COLLATE "C" NOT NULL, name text COLLATE "C" NOT NULL, claim text,
  revision bigint NOT NULL, term bigint NOT NULL, written_at timestamptz NOT NULL,
  PRIMARY KEY (cluster, name)
);

CREATE TABLE IF NOT EXISTS beamish_cluster_format (version integer PRIMARY KEY);
INSERT INTO beamish_cluster_format SELECT 1 WHERE NOT EXISTS (SELECT FROM beamish_cluster_format);

INSERT INTO beamish_cluster_server VALUES (true, '2026-01-01 00:00Z', '7000000000000000000/00000001', 1, NULL);
INSERT INTO beamish_cluster_nodes VALUES ('default', 'n=0153ud', '0b0e4a8e-3f0c-4b53-9a52-6f1d2c7e8a10',
  'MCowBQYDK2VuAyEACQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=', 1, -42, '2026-01-01 00:01Z', '2026-01-01 00:01:10Z');
INSERT INTO beamish_cluster_leases VALUES ('default', 't=00e2che',
  '{"id":"5d1c7b62-8e4f-4a07-b3d9-21c6f0a9e745","duration":2500}', 8000000000000000, 1, '2026-01-01 00:01Z');
