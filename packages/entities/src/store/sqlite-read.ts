/** A read as one transaction. Each part asks about all its keys at once, as a call into the driver costs more than a row. */

import type { Tail } from "./logs.ts";
import { TAIL } from "./sqlite-logs.ts";
import type { SqliteThread, Statement } from "./sqlite-thread.ts";
import { byDue, type CastRow, type EntityRef, type Found, type Reads, type ReplyRow, type StateRow } from "./store.ts";

export const CAST_COLUMNS = "id, request, payload, timer, due, attempts, error";

/** The questions, where `n` counts from 0. It is the outer loop of each join. */
const ASKED = `(SELECT key AS n, value ->> 0 AS type, value ->> 1 AS key, value ->> 2 AS reply_id FROM json_each(?) LIMIT -1 OFFSET 0) r`;
const OF_ENTITY = "t.type = r.type AND t.key = r.key";
const STATES = `SELECT n, version, state FROM ${ASKED} CROSS JOIN beamish_entities t WHERE ${OF_ENTITY}`;
const REPLIES = `SELECT n, request, reply FROM ${ASKED} CROSS JOIN beamish_replies t
  WHERE ${OF_ENTITY} AND t.id = reply_id AND +expires_at > ?`;
const PLAIN = `beamish_casts_plain WHERE ${OF_ENTITY} AND timer IS NULL AND parked_at IS NULL ORDER BY id`;
const TIMERS = `beamish_casts_timers WHERE ${OF_ENTITY} AND timer IS NOT NULL AND parked_at IS NULL AND due <= ? ORDER BY due, id`;
// Not from the casts themselves, where one damaged page would fail the reads of every key.
const LAST_ID = "SELECT coalesce(max(seq), 0) AS id FROM sqlite_sequence WHERE name = 'beamish_casts'";

type Answer<Row> = Row & { readonly n: number };

function ask(sql: string, refs: readonly (EntityRef & { id?: string })[], ...values: number[]): Statement {
  const asked = JSON.stringify(refs.map(({ type, key, id }) => [type, key, id]));
  return { sql, each: refs.length === 0 ? [] : [[asked, ...values]], gives: "rows" };
}

export async function readFrom(thread: SqliteThread, reads: Reads, withContext: boolean): Promise<Found> {
  const { states, casts, replies, tails, now, limit } = reads;
  const pages = (which: string): string => `SELECT n, ${CAST_COLUMNS}${withContext ? ", context" : ""}
    FROM ${ASKED} CROSS JOIN beamish_casts WHERE id IN (SELECT id FROM beamish_casts t INDEXED BY ${which} LIMIT ?)`;
  const results = await thread.read([
    ask(STATES, states),
    ask(pages(PLAIN), casts, limit),
    ask(pages(TIMERS), casts, now, limit),
    ask(REPLIES, replies, now),
    ask(`SELECT n, ${TAIL} FROM ${ASKED}`, tails),
    { sql: LAST_ID, each: [[]], gives: "rows" },
  ]);
  function answers<Row>(part: number, questions: readonly unknown[]): Row[][] {
    const lists = questions.map((): Row[] => []);
    for (const row of (results[part]?.[0] ?? []) as Answer<Row>[]) lists[row.n]?.push(row);
    return lists;
  }
  return {
    states: answers<StateRow>(0, states).map(([row]) => row),
    casts: answers<CastRow>(1, casts).map((page) => page.sort((one, other) => one.id - other.id)),
    timers: answers<CastRow>(2, casts).map((page) => page.sort(byDue)),
    replies: answers<ReplyRow>(3, replies).map(([row]) => row),
    tails: answers<Tail>(4, tails).flat(),
    lastId: (results.at(-1) as CastRow[][]).flat()[0]?.id ?? 0,
  };
}
