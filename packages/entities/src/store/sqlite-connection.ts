import { SHARDS } from "../format/keys.ts";
import type { ContextColumn } from "./context-column.ts";
import { sqlInspection } from "./inspection.ts";
import { wholeCut } from "./logs.ts";
import { sqliteContextColumn } from "./sqlite-context.ts";
import { SqliteJobs } from "./sqlite-jobs.ts";
import { KEPT_ENTRIES, SqliteLogs } from "./sqlite-logs.ts";
import { CAST_COLUMNS, readFrom } from "./sqlite-read.ts";
import { stateWrites } from "./sqlite-states.ts";
import type { SqliteThread, Statement } from "./sqlite-thread.ts";
import type {
  Changes,
  DueCursor,
  DueRow,
  EntityRef,
  Fence,
  Found,
  Member,
  Membership,
  Move,
  OpenStore,
  ParkedCause,
  ParkedRow,
  Reads,
  ShardRef,
  ShardRow,
} from "./store.ts";
import { KINDS_OF_CAST } from "./store.ts";

const OF_ENTITY = "type = ? AND key = ?";
const PLAIN = "timer IS NULL AND parked_at IS NULL";
const PARKED = "type = ? AND id IN (SELECT value FROM json_each(?)) AND parked_at IS NOT NULL";

/** Of one type, given as an object with the epoch of each shard. */
const STALE_FENCES = `
  SELECT r.type, CAST(fence.key AS INTEGER) AS shard FROM (SELECT ? AS type) r, json_each(?) fence
  WHERE fence.value IS NOT (SELECT epoch FROM beamish_shards WHERE type = r.type AND shard = CAST(fence.key AS INTEGER))`;

// In two parts, because SQLite seeks by only the first column of `(due, id) > (?, ?)`, and many casts share a due time.
const DUE = `
  SELECT type, key, due, id FROM beamish_casts INDEXED BY beamish_casts_due
  WHERE parked_at IS NULL AND $PART AND due <= ? AND type = ? AND shard IN (SELECT value FROM json_each(?))
  ORDER BY due, id LIMIT ?`;

/** The file's lock makes its holder the only member. Epochs are checked all the same, as a lock can be deleted. */
export class SqliteConnection implements OpenStore {
  readonly isShared = false;
  /** Only an operator's SQL, or a jump of the system's clock, goes unannounced. */
  readonly pollInterval = 10_000;
  readonly inspection = sqlInspection(
    (sql, values) => this.thread.select(sql, values),
    (table) => `beamish_${table}`,
  );
  readonly jobs: SqliteJobs;
  readonly logs: SqliteLogs;
  protected readonly thread: SqliteThread;
  private readonly contextColumn: ContextColumn;

  constructor(thread: SqliteThread, tables: readonly unknown[]) {
    this.thread = thread;
    this.contextColumn = sqliteContextColumn(thread);
    this.jobs = new SqliteJobs(thread, tables.includes("beamish_jobs"));
    this.logs = new SqliteLogs(thread, tables.includes("beamish_entries"));
  }

  async join({ types }: Member): Promise<string[]> {
    const each = types.flatMap((type) => Array.from({ length: SHARDS }, (_, shard) => [type, shard]));
    await this.thread.write([{ sql: "INSERT OR IGNORE INTO beamish_shards (type, shard) VALUES (?, ?)", each }]);
    return (await this.thread.select<ShardRef>("SELECT DISTINCT type FROM beamish_shards", [])).map(({ type }) => type);
  }

  async heartbeat(member: Member): Promise<Membership> {
    const sql = "SELECT type, shard, owner, epoch FROM beamish_shards WHERE type IN (SELECT value FROM json_each(?))";
    return { members: [member], shards: await this.thread.select<ShardRow>(sql, [JSON.stringify(member.types)]) };
  }

  async assign(moves: readonly Move[]): Promise<void> {
    const sql = "UPDATE beamish_shards SET owner = ?, epoch = ? WHERE type = ? AND shard = ? AND epoch = ?";
    await this.thread.write([
      { sql, each: moves.map(({ type, shard, epoch, next, owner }) => [owner, next, type, shard, epoch]) },
    ]);
  }

  async commit(fences: readonly Fence[], changes: Changes): Promise<ShardRef[]> {
    if (this.contextColumn.isWanted) await this.contextColumn.prepare();
    const types = [...new Set(fences.map(({ type }) => type))];
    const epochsOf = (type: string): string[] =>
      fences.filter((fence) => fence.type === type).map(({ shard, epoch }) => `"${shard}":${epoch}`);
    const each = types.map((type) => [type, `{${epochsOf(type).join()}}`]);
    const guard: Statement = { sql: STALE_FENCES, each, gives: "guard" };
    const writes = this.statementsFor(changes).filter(({ each }) => each.length > 0);
    const results = await (writes.length === 0 ? this.thread.read([guard]) : this.thread.write([guard, ...writes]));
    return results[0]?.flat() as ShardRef[];
  }

  async read(reads: Reads): Promise<Found> {
    if (this.contextColumn.isWanted) await this.contextColumn.prepare();
    return readFrom(this.thread, reads, this.contextColumn.isUsed);
  }

  async due(
    type: string,
    shards: readonly number[],
    after: DueCursor,
    until: number,
    limit: number,
  ): Promise<DueRow[]> {
    const rest = [until, type, JSON.stringify(shards), limit];
    const parts = await this.thread.read([
      { sql: DUE.replace("$PART", "due = ? AND id > ?"), each: [[after.due, after.id, ...rest]], gives: "rows" },
      { sql: DUE.replace("$PART", "due > ?"), each: [[after.due, ...rest]], gives: "rows" },
    ]);
    return parts.flat(2).slice(0, limit) as DueRow[];
  }

  async sweep(now: number, limit: number): Promise<number> {
    const expired = "SELECT rowid FROM beamish_replies WHERE expires_at <= ? LIMIT ?";
    return (
      await this.thread.change(`DELETE FROM beamish_replies WHERE rowid IN (${expired}) RETURNING 1`, [now, limit])
    ).length;
  }

  async keys(type: string, after: string | null, limit: number): Promise<string[]> {
    const sql = `SELECT key FROM beamish_entities WHERE type = ? AND key ${after === null ? ">=" : ">"} ? ORDER BY key LIMIT ?`;
    return (await this.thread.select<EntityRef>(sql, [type, after ?? "", limit])).map(({ key }) => key);
  }

  parked(type: string, after: number, limit: number): Promise<ParkedRow[]> {
    const sql = `SELECT type, key, ${CAST_COLUMNS}, parked_at AS parkedAt FROM beamish_casts
      WHERE type = ? AND parked_at IS NOT NULL AND id > ? ORDER BY id LIMIT ?`;
    return this.thread.select(sql, [type, after, limit]);
  }

  parkedFor(
    types: readonly string[],
    phrases: readonly string[],
    after: number,
    limit: number,
  ): Promise<ParkedCause[]> {
    const sql = `SELECT type, key, id, request, error FROM beamish_casts INDEXED BY beamish_casts_parked
      WHERE type IN (SELECT value FROM json_each(?)) AND parked_at IS NOT NULL AND id > ?
      AND EXISTS (SELECT 1 FROM json_each(?) WHERE instr(error, value)) ORDER BY id LIMIT ?`;
    return this.thread.select(sql, [JSON.stringify(types), after, JSON.stringify(phrases), limit]);
  }

  async unpark(type: string, ids: readonly number[], action: "retry" | "drop"): Promise<string[]> {
    const retry = "UPDATE beamish_casts SET due = 0, attempts = 0, error = NULL, parked_at = NULL";
    const sql = `${action === "retry" ? retry : "DELETE FROM beamish_casts"} WHERE ${PARKED} RETURNING key`;
    return (await this.thread.change<EntityRef>(sql, [type, JSON.stringify(ids)])).map(({ key }) => key);
  }

  async erase({ type, key }: EntityRef, shard: number): Promise<boolean> {
    const sources = [
      ...["beamish_entities", ...(this.jobs.exists ? ["beamish_jobs"] : [])].map(
        (table) => `${table} WHERE ${OF_ENTITY}`,
      ),
      ...KINDS_OF_CAST.map((which) => `beamish_casts WHERE ${OF_ENTITY} AND ${which}`),
    ];
    const looks = this.logs.exists ? [...sources, KEPT_ENTRIES] : sources;
    const hasAny = looks.map((source) => `EXISTS (SELECT 1 FROM ${source})`).join(" OR ");
    const [raised] = await this.thread.write([
      {
        sql: `UPDATE beamish_shards SET epoch = epoch + 1 WHERE type = ? AND shard = ? AND (${hasAny}) RETURNING 1`,
        each: [[type, shard, ...looks.flatMap(() => [type, key])]],
        gives: "rows",
      },
      ...sources.map((source) => ({ sql: `DELETE FROM ${source}`, each: [[type, key]] })),
      ...this.logs.statementsFor({ entries: [], cuts: [wholeCut({ type, key }, 0)] }),
    ]);
    return raised?.flat().length === 1;
  }

  close(): Promise<void> {
    return this.thread.close();
  }

  protected statementsFor(changes: Changes): Statement[] {
    return [
      ...statementsFor(changes, this.contextColumn.isUsed),
      ...this.jobs.statementsFor(changes),
      ...this.logs.statementsFor(changes),
    ];
  }
}

function statementsFor(
  { states, deleted, casts, handled, cancelled, failed, delayed, replies }: Changes,
  withContext: boolean,
): Statement[] {
  return [
    ...stateWrites(states),
    { sql: `DELETE FROM beamish_entities WHERE ${OF_ENTITY}`, each: deleted.map(({ type, key }) => [type, key]) },
    {
      sql: "DELETE FROM beamish_casts WHERE id IN (SELECT value FROM json_each(?))",
      each: handled.length === 0 ? [] : [[JSON.stringify(handled)]],
    },
    {
      sql: `DELETE FROM beamish_casts WHERE ${OF_ENTITY} AND timer = ?`,
      each: cancelled.filter(({ timer }) => timer !== null).map(({ type, key, timer }) => [type, key, timer]),
    },
    {
      sql: `DELETE FROM beamish_casts WHERE ${OF_ENTITY} AND timer IS NOT NULL`,
      each: cancelled.filter(({ timer }) => timer === null).map(({ type, key }) => [type, key]),
    },
    {
      sql: "UPDATE beamish_casts SET attempts = ?, due = ?, error = ?, parked_at = ? WHERE id = ?",
      each: failed.map(({ attempts, due, error, parkedAt, id }) => [attempts, due, error, parkedAt, id]),
    },
    {
      sql: `UPDATE beamish_casts INDEXED BY beamish_casts_plain SET due = ? WHERE ${OF_ENTITY} AND ${PLAIN} AND due < ?`,
      each: delayed.map(({ type, key, due }) => [due, type, key, due]),
    },
    {
      sql: `INSERT INTO beamish_casts (type, key, shard, request, payload, version, timer, due${withContext ? ", context" : ""})
        VALUES (?, ?, ?, ?, ?, ?, ?, ?${withContext ? ", ?" : ""})`,
      each: casts.map((row) => {
        const values = [row.type, row.key, row.shard, row.request, row.payload, row.version, row.timer, row.due];
        return withContext ? [...values, row.context ?? null] : values;
      }),
    },
    {
      sql: "INSERT OR REPLACE INTO beamish_replies (type, key, id, request, reply, expires_at) VALUES (?, ?, ?, ?, ?, ?)",
      each: replies.map(({ type, key, id, request, reply, expiresAt }) => [type, key, id, request, reply, expiresAt]),
    },
  ];
}
