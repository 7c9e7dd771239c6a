import {
  type Cut,
  type EntryRow,
  keysStatement,
  type LogPage,
  LogSql,
  type LogStore,
  type PageQuery,
  type Span,
  wholeCut,
} from "./logs.ts";
import type { PostgresClient } from "./postgres-client.ts";
import type { RunSql } from "./postgres-loan.ts";
import { checkOrigin, originOf } from "./postgres-origin.ts";
import { addTable } from "./postgres-prepare.ts";
import { createLogs, type Tables } from "./postgres-schema.ts";
import { Values } from "./postgres-values.ts";
import type { EntityRef } from "./refs.ts";

const ENTITY = { type: "text", key: "text" };

/** An entry of the page `n`. A row with no `entry` has that page's ends instead, and the row 0 has the store's origin. */
interface PageRow extends EntryRow {
  readonly n: number;
  readonly first: number;
}

export class PostgresLogs implements LogStore {
  exists: boolean;
  readonly sql: LogSql;
  private readonly client: PostgresClient;
  private readonly tables: Tables;

  constructor(client: PostgresClient, tables: Tables, exists: boolean) {
    this.client = client;
    this.tables = tables;
    this.exists = exists;
    this.sql = new LogSql(tables.logs, tables.entries);
  }

  async prepare(): Promise<void> {
    if (!this.exists) await addTable(this.client, this.tables.entries, createLogs(this.tables));
    this.exists = true;
  }

  /** Two writes, for one statement, so that both see the tables as they were. `guard` is a condition for each. */
  cutting(cuts: readonly Cut[], values: Values, guard: string): string[] {
    const { sql, tables } = this;
    const rows = values.table("r", cuts, { ...ENTITY, upTo: "bigint", isWhole: "boolean", most: "integer" });
    const marks = `(SELECT type, key, most, ${sql.swept} AS swept,
      greatest("upTo", CASE WHEN "isWhole" THEN ${sql.last} ELSE ${sql.removed} END) AS removed FROM ${rows} OFFSET 0) r`;
    const end = "least(r.removed, r.swept + most)";
    // The limit keeps the planner to the index, and `OFFSET 0` has each mark worked out once.
    const swept = `SELECT ctid AS place ${sql.ofLog} AND seq > r.swept AND seq <= ${end} ORDER BY seq LIMIT most`;
    return [
      `DELETE FROM ${tables.entries} WHERE ctid = ANY (ARRAY(SELECT place FROM ${marks}, LATERAL (${swept}) s)) AND ${guard}`,
      `INSERT INTO ${tables.logs} (type, key, removed, swept)
        SELECT type, key, removed, ${end} FROM ${marks} WHERE removed > swept AND ${guard}
        ON CONFLICT (type, key) DO UPDATE SET removed = excluded.removed, swept = excluded.swept`,
    ];
  }

  /** Gives whether the key had any entry that was kept. */
  async erase(query: RunSql, ref: EntityRef): Promise<boolean> {
    const values = new Values();
    const [sweep, mark] = this.cutting([wholeCut(ref, 0)], values, "true");
    const kept = `SELECT 1 FROM ${values.table("r", [ref], ENTITY)} WHERE ${this.sql.last} > ${this.sql.removed}`;
    return (await query(`WITH sweep AS (${sweep}), mark AS (${mark}) ${kept}`, values.all)).length > 0;
  }

  pages(queries: readonly PageQuery[]): Promise<LogPage[]> {
    const { sql } = this;
    const values = new Values();
    const columns = { ...ENTITY, cursor: "bigint", direction: "text", limit: "integer", bytes: "integer" };
    const rows = values.table("r", queries, columns);
    const parts = [
      `SELECT 0::bigint AS n, 0::bigint AS first, 0::bigint AS seq, 0::bigint AS time, ${originOf(this.tables)} AS entry`,
      `SELECT n, ${sql.first}, ${sql.last}, 0, NULL FROM ${rows}`,
    ];
    for (const direction of new Set(queries.filter(({ limit }) => limit > 0).map((query) => query.direction))) {
      parts.push(`SELECT n, 0, seq, time, entry::text FROM ${rows}, LATERAL (${sql.candidates("seq, time, entry", direction)}) e
        WHERE direction = '${direction}' AND ahead < bytes`);
    }
    return this.client.statement(async (query) =>
      pagesIn(await query<PageRow>(parts.join(" UNION ALL "), values.all), queries.length),
    );
  }

  async keys(type: string, which: "all" | "unswept", after: string | null, limit: number): Promise<string[]> {
    const values = new Values();
    const one = (value: string) => (): string => values.one(value, "text");
    const parts = { type: one(type), after: after === null ? null : one(after), limit };
    const text = keysStatement(this.tables.logs, this.tables.entries, which, parts);
    return (await this.client.statement((query) => query<EntityRef>(text, values.all))).map(({ key }) => key);
  }

  spans(refs: readonly EntityRef[], since: number): Promise<Span[]> {
    const values = new Values();
    const asked = refs.map((ref) => ({ ...ref, since }));
    const text = `SELECT ${this.sql.span} FROM ${values.table("r", asked, { ...ENTITY, since: "bigint" })} ORDER BY n`;
    return this.client.statement((query) => query<Span>(text, values.all));
  }
}

function pagesIn(rows: readonly PageRow[], count: number): LogPage[] {
  const pages = Array.from({ length: count }, () => ({ first: 0, last: 0, rows: [] as EntryRow[] }));
  for (const { n, first, seq, time, entry } of rows) {
    const page = pages[n - 1];
    // A replica that is behind would say that entries which were committed don't exist.
    if (page === undefined) checkOrigin(entry);
    else if (entry === null) Object.assign(page, { first, last: seq });
    else page.rows.push({ seq, time, entry });
  }
  for (const page of pages) page.rows.sort((one, other) => one.seq - other.seq);
  return pages;
}
