import { createHash } from "node:crypto";
import { log, realNow, realSetTimeout } from "@beamish/actors/util";
import { SHARDS } from "../format/keys.ts";
import type { ContextColumn } from "./context-column.ts";
import { numbered, sqlInspection } from "./inspection.ts";
import { codeOf, type PostgresClient } from "./postgres-client.ts";
import { commitStatement, DURABLY, onlyInserts, SERVER_NOW, textOf, type Writer } from "./postgres-commit.ts";
import { postgresContextColumn } from "./postgres-context.ts";
import { PostgresJobs } from "./postgres-jobs.ts";
import { ANSWER_MS, type RunSql } from "./postgres-loan.ts";
import { PostgresLogs } from "./postgres-logs.ts";
import { PostgresMembership } from "./postgres-membership.ts";
import { checkOrigin, originOf } from "./postgres-origin.ts";
import { mendCastIds, type Prepared } from "./postgres-prepare.ts";
import { foundIn, type ReadRow, readStatement } from "./postgres-read.ts";
import type { Tables } from "./postgres-schema.ts";
import { endStuckWrites } from "./postgres-stuck.ts";
import { Values } from "./postgres-values.ts";
import type {
  Changes,
  DueCursor,
  DueRow,
  EntityRef,
  Fence,
  Found,
  Look,
  Member,
  Membership,
  Move,
  OpenStore,
  ParkedCause,
  ParkedRow,
  Reads,
  ShardRef,
} from "./store.ts";
import { KINDS_OF_CAST } from "./store.ts";

/** A prepared statement isn't there, or is there already. */
const LOST_STATEMENT: readonly unknown[] = ["26000", "42P05"];
const UNKNOWN_COLUMN = "42703";
const BETWEEN_UNSTICKING_MS = 500;
const FAREWELL_MS = 700;

export class PostgresConnection implements OpenStore, Writer {
  readonly isShared = true;
  readonly pollInterval = 1000;
  readonly inspection = sqlInspection(
    (sql, values) => this.query(numbered(sql), values),
    (table) => this.tables[table],
  );
  readonly tables: Tables;
  readonly origin: string;
  readonly jobs: PostgresJobs;
  readonly logs: PostgresLogs;
  readonly contextColumn: ContextColumn;
  member = "";
  private mayPrepare = true;
  private readonly names = new Map<string, string>();
  private readonly membership: PostgresMembership;
  private readonly client: PostgresClient;
  private readonly endPool: () => Promise<void>;
  /** When to look for writes that are stuck with their locks, as something has failed or has met a lock. */
  private unstickAt = Infinity;
  /** Since when each move of shards has met a lock. It is `Infinity` if the last met none, and NaN once reported. */
  private lockedSince = Infinity;

  constructor(client: PostgresClient, { tables, found }: Prepared, endPool: () => Promise<void>) {
    this.client = client;
    this.tables = tables;
    this.origin = originOf(tables);
    this.membership = new PostgresMembership(tables);
    this.jobs = new PostgresJobs(client, tables, found.includes("beamish_jobs"));
    this.logs = new PostgresLogs(client, tables, found.includes("beamish_entries"));
    this.contextColumn = postgresContextColumn(client, tables);
    this.endPool = endPool;
  }

  get obstacle(): string | undefined {
    return this.client.obstacle;
  }

  async join({ id, node, types }: Member): Promise<string[]> {
    const { members, shards } = this.tables;
    this.member = id;
    await endStuckWrites(this.client, this.tables);
    await mendCastIds(this.client, this.tables);
    // In one order, so that two members that add the same rows can't deadlock.
    const rows = `SELECT type, shard FROM unnest($1::text[]) type, generate_series(0, ${SHARDS - 1}) shard ORDER BY 1, 2`;
    await this.query(`INSERT INTO ${shards} (type, shard) ${rows} ON CONFLICT DO NOTHING`, [types]);
    const isEarlierLife = "node = $1 AND types::jsonb ?| $2::text[]";
    const gone = `SELECT id FROM ${members} WHERE id <> $3 AND (expires_at < now() OR ${isEarlierLife}) FOR UPDATE SKIP LOCKED`;
    await this.query(`DELETE FROM ${members} WHERE id IN (${gone})`, [node, types, id]);
    return (await this.query<ShardRef>(`SELECT DISTINCT type FROM ${shards}`, [])).map(({ type }) => type);
  }

  async heartbeat(member: Member, lease: number, look: Look): Promise<Membership> {
    if (realNow() >= this.unstickAt) {
      this.unstickAt = Infinity;
      await endStuckWrites(this.client, this.tables);
    }
    for (;;) {
      const membership = await this.statement((query) => this.membership.heartbeat(query, member, lease, look));
      if (membership !== undefined) return membership;
    }
  }

  async expel(member: string): Promise<boolean> {
    const { members } = this.tables;
    const living = `SELECT id FROM ${members} WHERE id = $1 AND expires_at > now() FOR UPDATE SKIP LOCKED`;
    const sql = `UPDATE ${members} SET expires_at = now() WHERE id IN (${living}) RETURNING 1`;
    return (await this.query(sql, [member])).length > 0;
  }

  async assign(moves: readonly Move[]): Promise<void> {
    const { shards } = this.tables;
    const values = new Values();
    const rows = values.table("r", moves, {
      type: "text",
      shard: "integer",
      epoch: "bigint",
      next: "bigint",
      owner: "text",
    });
    const wanted = `${shards} t JOIN ${rows} USING (type, shard, epoch)`;
    const sql = `WITH free AS MATERIALIZED (
        SELECT type, shard, next, r.owner FROM ${wanted} WHERE ${DURABLY} IS NOT NULL FOR UPDATE OF t SKIP LOCKED
      ), moved AS (
        UPDATE ${shards} t SET owner = free.owner, epoch = next
        FROM free WHERE t.type = free.type AND t.shard = free.shard
      )
      SELECT count(*) - (SELECT count(*) FROM free) AS locked FROM ${wanted}`;
    const [row] = await this.query<{ locked: number }>(sql, values.all);
    if (row?.locked === 0) this.lockedSince = Infinity;
    else this.noteLocked();
  }

  private noteLocked(): void {
    this.suspectStuckWrite();
    this.lockedSince = Math.min(this.lockedSince, realNow());
    if (!(realNow() - this.lockedSince > 2 * ANSWER_MS)) return;
    this.lockedSince = Number.NaN;
    const advice = "Find it in pg_stat_activity, and end it with pg_terminate_backend";
    log("error", {}, `postgresStore can't take shards over, as another session keeps their rows locked. ${advice}`);
  }

  private suspectStuckWrite(): void {
    this.unstickAt = Math.min(this.unstickAt, realNow() + BETWEEN_UNSTICKING_MS);
  }

  async commit(fences: readonly Fence[], changes: Changes, origin: string): Promise<ShardRef[]> {
    if (this.contextColumn.isWanted) await this.contextColumn.prepare();
    const values = new Values();
    const sql = commitStatement(this, origin, fences, changes, values);
    const name = this.mayPrepare && onlyInserts(changes) ? this.nameOf(sql) : undefined;
    try {
      return await this.statement(async (query) => {
        const [refusal] = await query<{ held: string[]; origin: string }>(sql, values.all, name);
        checkOrigin(refusal?.origin);
        return refusal === undefined ? [] : fences.filter((fence) => !refusal.held.includes(textOf(fence)));
      });
    } catch (error) {
      // Some poolers move a client between sessions, without its prepared statements. Then nothing has been run.
      if (name === undefined || !LOST_STATEMENT.includes(codeOf(error))) throw error;
      this.mayPrepare = false;
      return this.commit(fences, changes, origin);
    }
  }

  /** From its text, so that behind a pooler no name ever stands for two statements. */
  private nameOf(sql: string): string {
    if (!this.names.has(sql))
      this.names.set(sql, `beamish_${createHash("sha256").update(sql).digest("hex").slice(0, 32)}`);
    return this.names.get(sql) as string;
  }

  async read(reads: Reads): Promise<Found> {
    if (this.contextColumn.isWanted) await this.contextColumn.prepare();
    const values = new Values();
    const sql = readStatement(this, reads, values);
    return this.statement(async (query) => foundIn(await query<ReadRow>(sql, values.all), reads));
  }

  /** It hops through the index from one type to the next, and so skips those that have no casts. */
  async dueTypes(until: number): Promise<string[]> {
    const firstOf = (which: string): string =>
      `SELECT type, due FROM ${this.tables.casts} WHERE parked_at IS NULL AND ${which} ORDER BY type, due LIMIT 1`;
    const sql = `WITH RECURSIVE firsts AS (
      (${firstOf("true")}) UNION ALL SELECT next.* FROM firsts, LATERAL (${firstOf("type > firsts.type")}) next
    ) SELECT type FROM firsts WHERE due <= $1`;
    return (await this.query<ShardRef>(sql, [until])).map(({ type }) => type);
  }

  due(type: string, shards: readonly number[], after: DueCursor, until: number, limit: number): Promise<DueRow[]> {
    const sql = `SELECT type, key, due, id FROM ${this.tables.casts}
      WHERE parked_at IS NULL AND (due, id) > ($1, $2) AND due <= $3 AND type = $6 AND shard = ANY ($4::integer[])
      ORDER BY due, id LIMIT $5`;
    return this.query(sql, [after.due, after.id, until, shards, limit, type]);
  }

  async sweep(now: number, limit: number): Promise<number> {
    const expired = `SELECT ctid FROM ${this.tables.replies} WHERE expires_at <= least($1::bigint, ${SERVER_NOW}) LIMIT $2 FOR UPDATE SKIP LOCKED`;
    return (
      await this.query(`DELETE FROM ${this.tables.replies} WHERE ctid = ANY (ARRAY(${expired})) RETURNING 1`, [
        now,
        limit,
      ])
    ).length;
  }

  async keys(type: string, after: string | null, limit: number): Promise<string[]> {
    const sql = `SELECT key FROM ${this.tables.entities} WHERE type = $1 AND key ${after === null ? ">=" : ">"} $2 ORDER BY key LIMIT $3`;
    return (await this.query<EntityRef>(sql, [type, after ?? "", limit])).map(({ key }) => key);
  }

  parked(type: string, after: number, limit: number): Promise<ParkedRow[]> {
    const sql = `SELECT type, key, id, request, payload::text, timer, due, attempts, error, parked_at AS "parkedAt"
      FROM ${this.tables.casts} WHERE type = $1 AND parked_at IS NOT NULL AND id > $2 ORDER BY id LIMIT $3`;
    return this.query(sql, [type, after, limit]);
  }

  parkedFor(
    types: readonly string[],
    phrases: readonly string[],
    after: number,
    limit: number,
  ): Promise<ParkedCause[]> {
    const sql = `SELECT t.* FROM unnest($1::text[]) r (type), LATERAL (
      SELECT type, key, id, request, error FROM ${this.tables.casts} WHERE type = r.type AND parked_at IS NOT NULL
      AND id > $3 AND error LIKE ANY ($2::text[]) ORDER BY id LIMIT $4
    ) t ORDER BY id LIMIT $4`;
    return this.query(sql, [types, phrases.map((phrase) => `%${phrase}%`), after, limit]);
  }

  async unpark(type: string, ids: readonly number[], action: "retry" | "drop"): Promise<string[]> {
    const retry = `UPDATE ${this.tables.casts} SET due = 0, attempts = 0, error = NULL, parked_at = NULL`;
    const where = "type = $1 AND id = ANY ($2::bigint[]) AND parked_at IS NOT NULL";
    const sql = `${action === "retry" ? retry : `DELETE FROM ${this.tables.casts}`} WHERE ${where} AND ${DURABLY} IS NOT NULL RETURNING key`;
    return (await this.query<EntityRef>(sql, [type, ids])).map(({ key }) => key);
  }

  erase({ type, key }: EntityRef, shard: number): Promise<boolean> {
    const { shards, entities, casts } = this.tables;
    const remove = (table: string, which: string): string =>
      `DELETE FROM ${table} WHERE type = $1 AND key = $2 AND ${which} RETURNING 1`;
    return this.client.transaction(async (query) => {
      // This waits for a commit that is under way, so that the statements after it see what that has written.
      const ofShard = `${DURABLY} IS NOT NULL AND type = $1 AND shard = $2`;
      await query(`SELECT FROM ${shards} WHERE ${ofShard} FOR UPDATE`, [type, shard]);
      let rows = (await query(remove(entities, "true"), [type, key])).length;
      if (this.jobs.exists) rows += (await query(remove(this.tables.jobs, "true"), [type, key])).length;
      if (this.logs.exists && (await this.logs.erase(query, { type, key }))) rows++;
      for (const which of KINDS_OF_CAST) rows += (await query(remove(casts, which), [type, key])).length;
      if (rows > 0) await query(`UPDATE ${shards} SET epoch = epoch + 1 WHERE ${ofShard}`, [type, shard]);
      return rows > 0;
    });
  }

  async close(): Promise<void> {
    // What is still under way by then has nobody to answer to, and a frozen server would keep the program running.
    realSetTimeout(() => this.client.abandon(), FAREWELL_MS).unref();
    // If this fails, the lease runs out by itself.
    await this.query(`DELETE FROM ${this.tables.members} WHERE id = $1`, [this.member]).catch(() => {});
    await this.endPool();
  }

  private query<Row>(sql: string, values: unknown[]): Promise<Row[]> {
    return this.statement((query) => query<Row>(sql, values));
  }

  private async statement<T>(work: (query: RunSql) => Promise<T>): Promise<T> {
    try {
      return await this.client.statement(work);
    } catch (error) {
      this.suspectStuckWrite();
      if (codeOf(error) === UNKNOWN_COLUMN) this.contextColumn.forget();
      throw error;
    }
  }
}
