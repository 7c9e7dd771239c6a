/**
 * What logs need of a database. Their tables are made only once some code has a log.
 *
 * A key's entries are numbered with no gap, so any part of a log is a range of numbers. An entry is _removed_ when no
 * reader is given it any more, and _swept_ when its row has been deleted. Removing a million takes one small write, and
 * sweeping them goes a part at a time. A key's row in `beamish_logs` has both marks. An append doesn't touch that row,
 * and nothing deletes it, so that no number is used again.
 */

import type { EntityRef } from "./refs.ts";

export interface EntryRow {
  readonly seq: number;
  /** Never earlier than that of the entry before, so that those which are too old are always the first. */
  readonly time: number;
  readonly entry: string;
}

export function bytesOf(rows: readonly EntryRow[]): number {
  let bytes = 0;
  for (const { entry } of rows) bytes += entry?.length ?? 0;
  return bytes;
}

export interface NewEntry extends EntityRef, EntryRow {
  /** That of the code that appended it. Nothing reads it yet, but an entry's age can't be recovered later. */
  readonly version: number;
  /** Of its text, so that a page can be cut to size without reading what is left out. */
  readonly size: number;
}

/** Removes the oldest entries of a log. */
export interface Cut extends EntityRef {
  readonly upTo: number;
  /** Whether it also removes all that were stored before this commit, for a sender that may not know how many. */
  readonly isWhole: boolean;
  /** How many rows it may sweep. */
  readonly most: number;
}

/** What a deletion sweeps in its own commit. The rest are left for later, so that a long log holds nobody up. */
const SWEPT_AT_ONCE = 256;

export function wholeCut({ type, key }: EntityRef, upTo: number): Cut {
  return { type, key, upTo, isWhole: true, most: SWEPT_AT_ONCE };
}

/** Cuts are made before entries are added. No key has two cuts, nor an entry that its cut removes. */
export interface LogChanges {
  readonly entries: NewEntry[];
  readonly cuts: Cut[];
}

/** The last number that a key has used, and when. Both are 0 before its first entry. */
export type Tail = Pick<EntryRow, "seq" | "time">;

export interface PageQuery extends EntityRef {
  /** The page begins next to this number, and leads away from it. */
  readonly cursor: number;
  readonly direction: "after" | "before";
  readonly limit: number;
  /** It ends with the entry that takes it to this size. */
  readonly bytes: number;
}

export interface LogPage {
  /** The oldest that is kept, or the next to come if there is none. */
  readonly first: number;
  readonly last: number;
  /** Oldest first. */
  readonly rows: readonly EntryRow[];
}

/** What retention needs to know of one log. */
export interface Span {
  readonly removed: number;
  readonly swept: number;
  readonly last: number;
  /** The first that is young enough to keep, if one is among the next `LOOK_AHEAD`. */
  readonly keptSeq: number | null;
  readonly keptTime: number | null;
}

export const LOOK_AHEAD = 1000;

export interface LogStore {
  /** Whether the tables are known to be there. */
  readonly exists: boolean;
  /** Finds or makes the tables. */
  prepare(): Promise<void>;
  /** Each page is from one moment. It is undefined if the store is damaged there. */
  pages(queries: readonly PageQuery[]): Promise<(LogPage | undefined)[]>;
  /** In the order of their bytes: those that have any entry's row, or only those with rows that wait to be swept. */
  keys(type: string, which: "all" | "unswept", after: string | null, limit: number): Promise<string[]>;
  /** Entries from before `since` are too old to keep. */
  spans(refs: readonly EntityRef[], since: number): Promise<Span[]>;
}

/** SQL that both databases take, about the log of the row `r`. Each part is one step into an index. */
export class LogSql {
  readonly removed: string;
  readonly swept: string;
  readonly last: string;
  readonly lastTime: string;
  readonly first: string;
  readonly ofLog: string;

  constructor(logs: string, entries: string) {
    const mark = (name: string): string =>
      `coalesce((SELECT ${name} FROM ${logs} t WHERE t.type = r.type AND t.key = r.key), 0)`;
    this.ofLog = `FROM ${entries} t WHERE t.type = r.type AND t.key = r.key`;
    this.removed = mark("removed");
    this.swept = mark("swept");
    this.last = `coalesce(${this.kept("seq", "true", "DESC")}, ${this.removed})`;
    this.lastTime = `coalesce(${this.kept("time", "true", "DESC")}, 0)`;
    this.first = `coalesce(${this.kept("seq", "true", "ASC")}, ${this.removed} + 1)`;
  }

  /** A column of the first entry, in that order, that isn't removed and meets the condition. */
  private kept(column: string, condition: string, order: "ASC" | "DESC"): string {
    return `(SELECT ${column} ${this.ofLog} AND seq > ${this.removed} AND ${condition} ORDER BY seq ${order} LIMIT 1)`;
  }

  /**
   * The columns and `ahead`, the size of what comes before it, for each entry that a page may have. `r` has the fields of
   * a `PageQuery`. A range of numbers bounds the work, whatever a planner believes about the log's length.
   */
  candidates(columns: string, direction: PageQuery["direction"]): string {
    const order = direction === "after" ? "ASC" : "DESC";
    const start = this.kept("seq", `seq ${direction === "after" ? ">" : "<"} r.cursor`, order);
    const range =
      direction === "after"
        ? `seq >= ${start} AND seq < ${start} + r."limit"`
        : `seq <= ${start} AND seq > ${start} - r."limit" AND seq > ${this.removed}`;
    return `SELECT ${columns}, sum(size) OVER (ORDER BY seq ${order}) - size AS ahead ${this.ofLog} AND ${range}`;
  }

  /** The columns of a `Span`. `r` has `since`. */
  get span(): string {
    const young = `seq <= ${this.removed} + ${LOOK_AHEAD} AND time >= r.since`;
    return `${this.removed} AS removed, ${this.swept} AS swept, ${this.last} AS last,
      ${this.kept("seq", young, "ASC")} AS "keptSeq", ${this.kept("time", young, "ASC")} AS "keptTime"`;
  }
}

/** For `LogStore.keys`. It hops through the index from one key to the next, so a log's length costs nothing. */
export function keysStatement(
  logs: string,
  entries: string,
  which: "all" | "unswept",
  values: { type(): string; after: (() => string) | null; limit: number },
): string {
  const { type, after, limit } = values;
  const ofType = (): string => `type = ${type()} ${after === null ? "" : `AND key > ${after()}`}`;
  if (which === "unswept")
    return `SELECT key FROM ${logs} WHERE ${ofType()} AND swept < removed ORDER BY key LIMIT ${limit}`;
  const firstKey = (condition: string): string =>
    `(SELECT key FROM ${entries} WHERE ${condition} ORDER BY key LIMIT 1)`;
  return `WITH RECURSIVE hops (key, n) AS (
    SELECT ${firstKey(ofType())}, 1
    UNION ALL SELECT ${firstKey(`type = ${type()} AND key > hops.key`)}, n + 1 FROM hops WHERE key IS NOT NULL AND n < ${limit}
  ) SELECT key FROM hops WHERE key IS NOT NULL ORDER BY n`;
}
