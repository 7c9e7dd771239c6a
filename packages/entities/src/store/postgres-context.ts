import { ContextColumn } from "./context-column.ts";
import type { PostgresClient } from "./postgres-client.ts";
import { addContext, type Tables } from "./postgres-schema.ts";
import { literal } from "./postgres-values.ts";

/** While it waits for its lock, as behind a backup, every node's reads and commits wait behind it. */
const LOCK_WAIT_MS = 200;

export function postgresContextColumn(client: PostgresClient, tables: Tables): ContextColumn {
  const ddl = addContext(tables).trim();
  const find = `SELECT 1 FROM pg_attribute WHERE attrelid = ${literal(tables.casts)}::regclass AND attname = 'context'
    AND has_column_privilege(attrelid, attnum, 'SELECT') AND has_column_privilege(attrelid, attnum, 'INSERT')`;
  // One message, so that a node that freezes can't keep the lock. And the server swallows a refusal, which the client
  // would blame on its connections.
  const add = `DO ${literal(`BEGIN
    SET LOCAL lock_timeout = ${LOCK_WAIT_MS}; ${ddl}
    EXCEPTION WHEN insufficient_privilege OR lock_not_available THEN NULL;
  END`)}`;
  return new ContextColumn({
    ddl,
    isThere: async () => (await client.statement((query) => query(find))).length > 0,
    add: () => client.statement((query) => query(add)),
  });
}
