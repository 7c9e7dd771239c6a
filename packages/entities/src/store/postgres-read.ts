/**
 * A read as one statement, so that all of it is from one moment.
 *
 * Each stored value comes as the text of a row of its own. Gathered into one JSON value, they would all be escaped and
 * parsed again, and a read of large ones would outlast its time limit.
 *
 * PostgreSQL takes no hints, and its statistics lag behind a burst. So each condition is written to suit only the index
 * that is meant for it, or a load could scan all other keys' rows.
 */

import type { Tail } from "./logs.ts";
import { OF_ENTITY, SERVER_NOW, type Writer } from "./postgres-commit.ts";
import { checkOrigin } from "./postgres-origin.ts";
import type { Values } from "./postgres-values.ts";
import { byDue, type CastRow, type EntityRef, type Found, type Reads, type ReplyRow, type StateRow } from "./store.ts";

/** The parts share their columns, and each fills in those that it has. */
export interface ReadRow extends Omit<CastRow, "payload"> {
  readonly part: Exclude<keyof Found, "origin">;
  /** Which of the part's questions it answers, from 1. */
  readonly n: number;
  readonly version: number;
  readonly value: string | null;
}

const COLUMNS = {
  id: "bigint",
  request: "text",
  timer: "text",
  due: "bigint",
  attempts: "integer",
  error: "text",
  version: "integer",
  value: "text",
};

/**
 * A test that is never run, but that the planner takes to be slow. It drops the clause for an index whose own condition
 * implies it, and charges it to any other. With no statistics, all indexes would otherwise look alike to it.
 */
const DEAR = "(SELECT count(*) FROM generate_series(1, t.attempts)) < 0";

export function readStatement(
  { tables, origin, contextColumn, logs }: Writer,
  { states, casts, replies, tails, now, limit }: Reads,
  values: Values,
): string {
  const columns = contextColumn.isUsed ? columnsWithContext : plainColumns;
  const parts = [
    `SELECT 'lastId' AS part, 0 AS n, ${columns({ id: "coalesce(max(id), 0)", value: origin })} FROM ${tables.casts}`,
  ];
  // The limit in each query makes the planner ask about each key apart, which keeps it to the indexes.
  function add(part: keyof Found, refs: readonly (EntityRef & { id?: string })[], query: string): void {
    if (refs.length === 0) return;
    const rows = values.table("r", refs, { type: "text", key: "text", id: "text" });
    parts.push(`SELECT '${part}', n, found.* FROM ${rows}, LATERAL (${query}) found`);
  }
  const cast = {
    id: "id",
    request: "request",
    timer: "timer",
    due: "due",
    attempts: "attempts",
    error: "error",
    value: "payload",
    context: "context",
  };
  // The key is a range, and is in the order, since the planner expects an equal key to have as many rows as the busiest.
  const page = (filter: string, rangeEnd: string, order: string): string => `SELECT ${columns(cast)}
    FROM ${tables.casts} t WHERE t.type = r.type AND t.key >= r.key AND ${rangeEnd} AND parked_at IS NULL AND ${filter}
    AND (${filter} OR ${DEAR})
    ORDER BY t.key, ${order} LIMIT ${limit}`;
  // A bare time would lead to the index of all times, so one is paired with the key, and the other is in a sum.
  const untilNow = `(t.key, due) <= (r.key, ${now})`;
  const isKept = `expires_at + 0 > least(${now}, ${SERVER_NOW})`;
  const state = `SELECT ${columns({ version: "version", value: "state" })} FROM ${tables.entities} t
    WHERE ${OF_ENTITY} LIMIT 1`;
  const reply = `SELECT ${columns({ request: "request", value: "reply" })} FROM ${tables.replies} t
    WHERE ${OF_ENTITY} AND t.id = r.id AND ${isKept} LIMIT 1`;
  add("states", states, state);
  add("casts", casts, page("timer IS NULL", "t.key <= r.key", "t.id"));
  add("timers", casts, page("timer IS NOT NULL", untilNow, "t.due, t.id"));
  add("replies", replies, reply);
  add("tails", tails, `SELECT ${columns({ id: logs.sql.last, due: logs.sql.lastTime })}`);
  return parts.join(" UNION ALL ");
}

type Given = { readonly [Name in keyof typeof COLUMNS | "context"]?: string };

function columnsWithContext(given: Given): string {
  return `${plainColumns(given)},${given.context ?? "NULL"}::text AS context`;
}

function plainColumns(given: Given): string {
  const names = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  return names.map((name) => `${given[name] ?? "NULL"}::${COLUMNS[name]} AS ${name}`).join();
}

export function foundIn(rows: readonly ReadRow[], reads: Reads): Found {
  const found = {
    states: reads.states.map((): StateRow | undefined => undefined),
    casts: reads.casts.map((): CastRow[] => []),
    timers: reads.casts.map((): CastRow[] => []),
    replies: reads.replies.map((): ReplyRow | undefined => undefined),
    tails: [] as Tail[],
    lastId: 0,
    origin: "",
  };
  for (const { part, n, id, request, timer, due, attempts, error, version, value, context } of rows) {
    if (part === "lastId") Object.assign(found, { lastId: id, origin: value });
    else if (part === "states") found.states[n - 1] = { version, state: value as string };
    else if (part === "replies") found.replies[n - 1] = { request, reply: value };
    else if (part === "tails") found.tails[n - 1] = { seq: id, time: due };
    else found[part][n - 1]?.push({ id, request, payload: value as string, timer, due, attempts, error, context });
  }
  checkOrigin(found.origin);
  // A union promises no order, and the server would sort the payloads too.
  for (const page of found.casts) page.sort((a, b) => a.id - b.id);
  for (const page of found.timers) page.sort(byDue);
  return found;
}
