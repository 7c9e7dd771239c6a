/**
 * A term is a stretch of the database's history in which no write has been lost. A replica that is promoted may lack
 * the primary's last writes, and with them all trace of a lease whose owner is still running. So the first node to meet
 * such a server begins a new term, and a lease's row is doubtful until it has been written in that.
 */

import type { Client } from "./client.ts";
import type { Tables } from "./tables.ts";

interface History {
  /** Whether the server replayed its log when it started, as after a crash or as a replica. */
  readonly hasRecovered: boolean;
  /** It changes with each promotion. Null if it can't be told. */
  readonly timeline: string | null;
}

const HISTORY = `SELECT pg_last_wal_replay_lsn() IS NOT NULL AS "hasRecovered",
  system_identifier || '/' || left(pg_walfile_name(pg_current_wal_lsn()), 8) AS timeline FROM pg_control_system()`;

/**
 * - On another timeline, the old primary may have taken writes until just now.
 * - After a recovery on the same one, as from a disk's snapshot, it may have until this server started.
 * - A clean restart loses nothing.
 * - Tables with no row here are new, unless a promoted replica never got the row.
 */
export async function noteServer(client: Client, { server }: Tables): Promise<void> {
  // Some hosted servers don't have these functions, and then the worst is assumed.
  const [history] = await client.query<History>(HISTORY).catch(() => []);
  const isSameTimeline = "coalesce(s.timeline = $1, false)";
  await client.query(
    `INSERT INTO ${server} AS s (started_at, timeline, term, term_began_at)
    VALUES (pg_postmaster_start_time(), $1, 1,
      CASE WHEN $2 AND coalesce($1::text NOT LIKE '%/00000001', true) THEN clock_timestamp() END)
    ON CONFLICT (id) DO UPDATE SET started_at = excluded.started_at, timeline = excluded.timeline,
      term = s.term + ($2 OR NOT ${isSameTimeline})::integer,
      term_began_at = CASE WHEN NOT ${isSameTimeline} THEN clock_timestamp()
        WHEN $2 THEN excluded.started_at ELSE s.term_began_at END
    WHERE s.started_at <> excluded.started_at OR s.timeline <> excluded.timeline`,
    [history?.timeline ?? null, history?.hasRecovered ?? true],
  );
}
