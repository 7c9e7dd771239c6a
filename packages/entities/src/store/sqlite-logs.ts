import {
  type EntryRow,
  keysStatement,
  type LogChanges,
  type LogPage,
  LogSql,
  type LogStore,
  type PageQuery,
  type Span,
} from "./logs.ts";
import type { EntityRef } from "./refs.ts";
import { SQLITE_LOGS } from "./sqlite-schema.ts";
import { isDamage, type SqliteThread, type Statement } from "./sqlite-thread.ts";

const sql = new LogSql("beamish_logs", "beamish_entries");
const KEY = "? AS type, ? AS key";
const ENDS = `SELECT ${sql.first} AS first, ${sql.last} AS last FROM (SELECT ${KEY}) r`;
/** The columns of the `Tail` of the row `r`. */
export const TAIL = `${sql.last} AS seq, ${sql.lastTime} AS time`;

/** Has a row if the key has an entry that is kept. */
export const KEPT_ENTRIES = `(SELECT ${KEY}) r WHERE ${sql.last} > ${sql.removed}`;

// The numbers come first, since SQLite would read the text of every candidate.
const pageIn = (direction: PageQuery["direction"]): string => `
  SELECT seq, time, entry FROM (SELECT ${KEY}, ? AS cursor, ? AS "limit", ? AS bytes) r CROSS JOIN beamish_entries e
  WHERE e.type = r.type AND e.key = r.key
  AND e.seq IN (SELECT seq FROM (${sql.candidates("seq", direction)}) WHERE ahead < r.bytes) ORDER BY seq`;
const PAGES = { after: pageIn("after"), before: pageIn("before") };

const REMOVE = `
  INSERT INTO beamish_logs (type, key, removed, swept) SELECT * FROM (
    SELECT type, key, max(upTo, CASE WHEN isWhole THEN ${sql.last} ELSE 0 END) AS upTo, 0
    FROM (SELECT ${KEY}, ? AS upTo, ? AS isWhole) r
  ) WHERE upTo > 0 ON CONFLICT (type, key) DO UPDATE SET removed = max(removed, excluded.removed)`;
const SWEEP = `
  DELETE FROM beamish_entries WHERE type = ? AND key = ?
  AND seq <= (SELECT min(removed, swept + ?) FROM beamish_logs WHERE type = ? AND key = ?)`;
const MARK_SWEPT = "UPDATE beamish_logs SET swept = min(removed, swept + ?) WHERE type = ? AND key = ?";

export class SqliteLogs implements LogStore {
  exists: boolean;
  private readonly thread: SqliteThread;

  constructor(thread: SqliteThread, exists: boolean) {
    this.thread = thread;
    this.exists = exists;
  }

  async prepare(): Promise<void> {
    await this.thread.write(SQLITE_LOGS.map((sql) => ({ sql, each: [[]] })));
    this.exists = true;
  }

  statementsFor({ entries, cuts }: LogChanges): Statement[] {
    if (!this.exists) return [];
    return [
      { sql: REMOVE, each: cuts.map(({ type, key, upTo, isWhole }) => [type, key, upTo, Number(isWhole)]) },
      { sql: SWEEP, each: cuts.map(({ type, key, most }) => [type, key, most, type, key]) },
      { sql: MARK_SWEPT, each: cuts.map(({ type, key, most }) => [most, type, key]) },
      {
        sql: "INSERT INTO beamish_entries (type, key, seq, time, version, size, entry) VALUES (?, ?, ?, ?, ?, ?, ?)",
        each: entries.map((row) => [row.type, row.key, row.seq, row.time, row.version, row.size, row.entry]),
      },
    ];
  }

  /** One that meets a damaged page of the file fails them all, so then each is tried alone. */
  async pages(queries: readonly PageQuery[]): Promise<(LogPage | undefined)[]> {
    try {
      return await this.readTogether(queries);
    } catch (error) {
      if (!isDamage(error)) throw error;
      return queries.length === 1 ? [undefined] : (await Promise.all(queries.map((one) => this.pages([one])))).flat();
    }
  }

  private async readTogether(queries: readonly PageQuery[]): Promise<LogPage[]> {
    const going = (direction: PageQuery["direction"]): Statement => ({
      sql: PAGES[direction],
      each: queries
        .filter((query) => query.direction === direction)
        .map(({ type, key, cursor, limit, bytes }) => [type, key, cursor, limit, bytes]),
      gives: "rows",
    });
    const [ends = [], after = [], before = []] = await this.thread.read([
      { sql: ENDS, each: queries.map(({ type, key }) => [type, key]), gives: "rows" },
      going("after"),
      going("before"),
    ]);
    return queries.map(({ direction }, index) => {
      const { first, last } = (ends[index] as unknown[])[0] as LogPage;
      return { first, last, rows: (direction === "after" ? after : before).shift() as EntryRow[] };
    });
  }

  async keys(type: string, which: "all" | "unswept", after: string | null, limit: number): Promise<string[]> {
    const values: string[] = [];
    const one = (value: string) => (): string => (values.push(value) > 0 ? "?" : "");
    const parts = { type: one(type), after: after === null ? null : one(after), limit };
    const text = keysStatement("beamish_logs", "beamish_entries", which, parts);
    return (await this.thread.select<EntityRef>(text, values)).map(({ key }) => key);
  }

  async spans(refs: readonly EntityRef[], since: number): Promise<Span[]> {
    const each = refs.map(({ type, key }) => [type, key, since]);
    const text = `SELECT ${sql.span} FROM (SELECT ${KEY}, ? AS since) r`;
    return (await this.thread.read([{ sql: text, each, gives: "rows" }])).flat(2) as Span[];
  }
}
