/**
 * The store's origin on PostgreSQL: which run of which server this is, and which files hold its tables.
 *
 * A replica that is promoted may lack the last commits, and yet have the same owners and epochs. It can't have started
 * in the same microsecond, though. A `TRUNCATE` or a restore gives a table a new file. So does `VACUUM FULL`, and a
 * restart changes the time, but all that a false alarm costs is that entities are loaded again.
 */

import { UnfitConnection } from "./postgres-client.ts";
import type { Tables } from "./postgres-schema.ts";
import { literal } from "./postgres-values.ts";

const READ_ONLY = "the server is read-only";
const NOT_UTF8 = "the connection's client_encoding is not UTF8";

/** An expression for it. On a server that may be behind, or a connection that would garble text, it is why not. */
export function originOf({ shards, entities, casts, replies }: Tables): string {
  const files = [shards, entities, casts, replies].map(
    (table) => `pg_relation_filenode(to_regclass(${literal(table)}))`,
  );
  return `CASE WHEN current_setting('transaction_read_only') = 'on' THEN ${literal(READ_ONLY)}
    WHEN current_setting('client_encoding') <> 'UTF8' THEN ${literal(NOT_UTF8)}
    ELSE concat_ws(' ', extract(epoch FROM pg_postmaster_start_time())::numeric, current_database(), ${files.join()}) END`;
}

export function checkOrigin(origin: string | undefined): void {
  if (origin === READ_ONLY || origin === NOT_UTF8) throw new UnfitConnection(origin);
}
