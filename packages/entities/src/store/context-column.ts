import { hasContextCodec } from "@beamish/actors/internal";
import { log, realNow } from "@beamish/actors/util";

const BETWEEN_TRIES_MS = 10_000;

/** How one database finds and adds the column. */
export interface ColumnSql {
  /** What an operator would run. */
  readonly ddl: string;
  isThere(): Promise<boolean>;
  add(): Promise<unknown>;
}

/**
 * The column `context` of `beamish_casts`. It is no part of format 1, and code that doesn't know it leaves it null.
 * It is added, read and written only while a context store has a codec, which `configure` can change at any time.
 */
export class ContextColumn {
  private exists = false;
  private tryAt = -Infinity;
  private hasWarned = false;
  private readonly sql: ColumnSql;

  constructor(sql: ColumnSql) {
    this.sql = sql;
  }

  get isUsed(): boolean {
    return this.exists && hasContextCodec();
  }

  /** Whether to `prepare` before the next read or commit. */
  get isWanted(): boolean {
    return !this.exists && hasContextCodec() && realNow() >= this.tryAt;
  }

  /** It rejects only if the store can't be read. Casts do without a column that can't be added. */
  async prepare(): Promise<void> {
    const { sql } = this;
    if (!(await sql.isThere())) await sql.add().catch(() => {});
    this.exists = await sql.isThere();
    if (this.exists) return;
    this.tryAt = realNow() + BETWEEN_TRIES_MS;
    if (this.hasWarned) return;
    this.hasWarned = true;
    const what = "Stored casts and timers carry no request context for now, as its column couldn't be added";
    log("warn", {}, `${what}: this role may not, or the table is locked. Have the table's owner run: ${sql.ddl}`);
  }

  /** It may be gone, as after a failover. */
  forget(): void {
    this.exists = false;
  }
}
