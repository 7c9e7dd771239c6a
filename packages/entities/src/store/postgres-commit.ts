/**
 * A commit as one statement, so that an owner that freezes can't leave a transaction open and block a takeover.
 *
 * `FOR SHARE` on the shards' rows is the fence. A takeover can't change a row until this commit has ended, and a commit
 * that waited for a takeover sees the new epoch. A weaker lock lets the old owner commit after the new one has loaded.
 * The owner and the origin are compared too, since a replica that was promoted may have any epochs.
 */

import { wallTime } from "@beamish/actors/util";
import { ANSWER_MS } from "./postgres-loan.ts";
import type { PostgresLogs } from "./postgres-logs.ts";
import type { Tables } from "./postgres-schema.ts";
import type { Values } from "./postgres-values.ts";
import { type Changes, type EntityRef, type Fence, labelOf } from "./store.ts";

const ENTITY = { type: "text", key: "text" };
export const OF_ENTITY = "t.type = r.type AND t.key = r.key";
const CAST = {
  ...ENTITY,
  shard: "integer",
  request: "text",
  payload: "json",
  version: "integer",
  timer: "text",
  due: "bigint",
};
const CAST_WITH_CONTEXT = { ...CAST, context: "text" };
const ENTRY = { ...ENTITY, seq: "bigint", time: "bigint", version: "integer", size: "integer", entry: "json" };
const JOB = { ...ENTITY, id: "text" };
const JOB_UPDATE = {
  status: "text",
  attempts: "integer",
  due: "bigint",
  error: "text",
  failedAt: "bigint",
  progress: "json",
};
const OF_JOB = `${OF_ENTITY} AND t.id = r.id`;
/** The server's clock, in milliseconds since 1970. An id is forgotten only once this and the node's agree that it is old. */
export const SERVER_NOW = "(extract(epoch FROM now()) * 1000)::bigint";
const FENCE = "type || ':' || shard || ':' || epoch";
const HOLDS = "(SELECT count(*) FROM held) = cardinality($1::text[])";

/**
 * For this transaction alone, as the pool may be the user's, or go through a pooler that refuses settings. A database
 * that is set to answer before it has synced must still sync this. And a commit that we have given up on must not go
 * on waiting, with its shards locked.
 */
export const DURABLY = `(SELECT concat(
  CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END,
  set_config('lock_timeout', '${ANSWER_MS}', true),
  set_config('idle_in_transaction_session_timeout', '${ANSWER_MS}', true)))`;

export const textOf = (fence: Fence): string => `${labelOf(fence)}:${fence.epoch}`;

/** Who commits, and where. */
export interface Writer {
  readonly tables: Tables;
  readonly member: string;
  readonly jobs: { readonly exists: boolean };
  readonly logs: PostgresLogs;
  readonly contextColumn: { readonly isUsed: boolean };
  /** The expression that gives the store's origin. */
  readonly origin: string;
}

/**
 * If it is refused, it gives a row with the origin and the fences that still hold. Only the parts that have rows are in it, as planning
 * is much of its cost. `values` must be empty.
 */
export function commitStatement(
  writer: Writer,
  origin: string,
  fences: readonly Fence[],
  changes: Changes,
  values: Values,
): string {
  const claimed = values.one(fences.map(textOf), "text[]");
  const types = values.one([...new Set(fences.map(({ type }) => type))], "text[]");
  const writes = writesFor(writer, changes, values);
  // With nothing to write, it is enough that nobody had taken over when it began.
  const held = `SELECT ${FENCE} AS fence FROM ${writer.tables.shards}
    WHERE ${DURABLY} IS NOT NULL AND (SELECT ${writer.origin}) = ${values.one(origin, "text")}
    AND type = ANY (${types}) AND owner = ${values.one(writer.member, "text")}
    AND ${FENCE} = ANY (${claimed}) ${writes.length > 0 ? "FOR SHARE" : ""}`;
  const parts = [`held AS MATERIALIZED (${held})`, ...writes.map((sql, index) => `write${index} AS (${sql})`)];
  return `WITH ${parts.join()} SELECT to_json(ARRAY(SELECT fence FROM held)) AS held, ${writer.origin} AS origin WHERE NOT ${HOLDS}`;
}

/** Whether the best plan for it is the same however the tables grow, so that it can be kept. */
export function onlyInserts({
  deleted,
  handled,
  cancelled,
  failed,
  delayed,
  updatedJobs,
  endedJobs,
  cuts,
}: Changes): boolean {
  return [deleted, handled, cancelled, failed, delayed, updatedJobs, endedJobs, cuts].every(
    ({ length }) => length === 0,
  );
}

function writesFor(writer: Writer, changes: Changes, values: Values): string[] {
  const { entities, casts, replies, jobs, entries } = writer.tables;
  const writes: string[] = [];
  function add<Row>(
    rows: readonly Row[],
    columns: { [Field in keyof Row]?: string },
    sql: (table: string) => string,
  ): void {
    if (rows.length > 0) writes.push(sql(values.table("r", rows, columns)));
  }
  // The join alone hides the keys from the planner, which expects each to have as many casts as the busiest, and scans.
  function ofEntities(refs: readonly EntityRef[]): string {
    const keys = refs.map(({ key }) => key);
    return `${OF_ENTITY} AND t.key = ANY (${values.one(keys, "text[]")})`;
  }
  add(
    changes.states,
    { ...ENTITY, version: "integer", state: "json" },
    (rows) => `INSERT INTO ${entities} (type, key, version, state)
      SELECT type, key, version, state FROM ${rows} WHERE ${HOLDS}
      ON CONFLICT (type, key) DO UPDATE SET version = excluded.version, state = excluded.state`,
  );
  add(changes.deleted, ENTITY, (rows) => `DELETE FROM ${entities} t USING ${rows} WHERE ${OF_ENTITY} AND ${HOLDS}`);
  if (changes.handled.length > 0) {
    writes.push(`DELETE FROM ${casts} WHERE id = ANY (${values.one(changes.handled, "bigint[]")}) AND ${HOLDS}`);
  }
  // All parts see the tables as they were, so these don't delete the timers that are added below.
  add(
    changes.cancelled.filter(({ timer }) => timer !== null),
    { ...ENTITY, timer: "text" },
    (rows) => `DELETE FROM ${casts} t USING ${rows} WHERE ${OF_ENTITY} AND t.timer = r.timer AND ${HOLDS}`,
  );
  const cleared = changes.cancelled.filter(({ timer }) => timer === null);
  add(
    cleared,
    ENTITY,
    (rows) => `DELETE FROM ${casts} t USING ${rows}
      WHERE ${ofEntities(cleared)} AND t.timer IS NOT NULL AND ${HOLDS}`,
  );
  add(
    changes.failed,
    { id: "bigint", attempts: "integer", due: "bigint", error: "text", parkedAt: "bigint" },
    (rows) => `UPDATE ${casts} t SET attempts = r.attempts, due = r.due, error = r.error, parked_at = r."parkedAt"
      FROM ${rows} WHERE t.id = r.id AND ${HOLDS}`,
  );
  add(
    changes.delayed,
    { ...ENTITY, due: "bigint" },
    (rows) => `UPDATE ${casts} t SET due = r.due FROM ${rows}
      WHERE ${ofEntities(changes.delayed)} AND t.timer IS NULL AND t.parked_at IS NULL AND t.due < r.due AND ${HOLDS}`,
  );
  const cast = writer.contextColumn.isUsed ? CAST_WITH_CONTEXT : CAST;
  add(
    changes.casts,
    cast,
    (rows) => `INSERT INTO ${casts} (${Object.keys(cast).join(", ")})
      SELECT ${Object.keys(cast).join(", ")} FROM ${rows} WHERE ${HOLDS} ORDER BY n`,
  );
  add(
    changes.replies,
    { ...ENTITY, id: "text", request: "text", reply: "json", expiresAt: "bigint" },
    (rows) => `INSERT INTO ${replies} (type, key, id, request, reply, expires_at)
      SELECT type, key, id, request, reply, "expiresAt" + greatest(${SERVER_NOW} - ${values.one(Math.floor(wallTime()), "bigint")}, 0)
      FROM ${rows} WHERE ${HOLDS}
      ON CONFLICT (type, key, id) DO UPDATE SET request = excluded.request, reply = excluded.reply, expires_at = excluded.expires_at`,
  );
  if (writer.logs.exists && changes.cuts.length > 0) writes.push(...writer.logs.cutting(changes.cuts, values, HOLDS));
  add(
    changes.entries,
    ENTRY,
    (rows) => `INSERT INTO ${entries} (${Object.keys(ENTRY).join()})
      SELECT ${Object.keys(ENTRY).join()} FROM ${rows} WHERE ${HOLDS}`,
  );
  if (!writer.jobs.exists) return writes;
  add(cleared, ENTITY, (rows) => `DELETE FROM ${jobs} t USING ${rows} WHERE ${ofEntities(cleared)} AND ${HOLDS}`);
  add(changes.endedJobs, JOB, (rows) => `DELETE FROM ${jobs} t USING ${rows} WHERE ${OF_JOB} AND ${HOLDS}`);
  add(
    changes.updatedJobs,
    { ...JOB, ...JOB_UPDATE },
    (rows) => `UPDATE ${jobs} t SET status = r.status, attempts = r.attempts, due = r.due, error = r.error,
      failed_at = r."failedAt", progress = coalesce(r.progress, t.progress) FROM ${rows} WHERE ${OF_JOB} AND ${HOLDS}`,
  );
  const columns = "type, key, id, shard, name, payload, version, context, status, attempts, due, error, progress";
  add(
    changes.newJobs,
    { ...JOB, ...JOB_UPDATE, shard: "integer", name: "text", payload: "json", version: "integer", context: "text" },
    (rows) => `INSERT INTO ${jobs} (${columns}) SELECT ${columns} FROM ${rows} WHERE ${HOLDS}`,
  );
  return writes;
}
