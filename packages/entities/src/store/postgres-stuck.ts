/**
 * Ends the backends that machines have left behind in the middle of one of our writes.
 *
 * A statement with values is several messages. The server takes its locks at the one but last, and commits at the
 * last. If that never comes, the backend counts as active, so none of the server's time limits applies to it. The
 * driver writes them all at once, so one that has waited a second for the last has lost its client. Ending it is safe
 * even if not: nothing was committed, and its client hears of a failure.
 */

import { log } from "@beamish/actors/util";
import type { PostgresClient } from "./postgres-client.ts";
import type { Tables } from "./postgres-schema.ts";
import { literal } from "./postgres-values.ts";

/** How each of our writes begins, in every release. */
const OUR_WRITE = String.raw`^\s*(WITH (held|own|free) |(UPDATE|DELETE FROM|INSERT INTO) (".*"\.)?beamish_)`;

/** It never rejects. Only backends of the same role can be seen and ended. */
export async function endStuckWrites(client: PostgresClient, tables: Tables): Promise<void> {
  const ours = Object.values(tables).map((table) => `to_regclass(${literal(table)})`);
  const sql = `SELECT pid, pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND state = 'active' AND wait_event = 'ClientRead' AND backend_xid IS NOT NULL
    AND query_start < now() - interval '1 second' AND query ~ ${literal(OUR_WRITE)}
    AND pid IN (SELECT pid FROM pg_locks WHERE relation IN (${ours.join()}))`;
  for (const { pid } of await client.statement((query) => query<{ pid: number }>(sql)).catch(() => []))
    log("warn", {}, `postgresStore has ended the backend ${pid}, which held locks for a client that had vanished`);
}
