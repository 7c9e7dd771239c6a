import { createHash } from "node:crypto";
import { SHARDS } from "../format/keys.ts";
import type { PostgresPool } from "../types.ts";
import { Values, withClient } from "./postgres-client.ts";
import { commitStatement, DURABLY, onlyInserts, textOf } from "./postgres-commit.ts";
import { foundIn, type ReadRow, readStatement } from "./postgres-read.ts";
import type {
  Changes,
  Connection,
  DueCursor,
  DueRow,
  EntityRef,
  Fence,
  Found,
  Member,
  ParkedRow,
  Reads,
  Roster,
  ShardRef,
} from "./store.ts";

/** A prepared statement isn't there, or is there already. */
const LOST_STATEMENT: readonly unknown[] = ["26000", "42P05"];

/** The member's own row comes from the write, which the rest of the statement can't see. */
const HEARTBEAT = `
  WITH own AS (
    INSERT INTO beamish_members (id, node, status, types, expires_at)
    VALUES ($1, $2, $3, $4, now() + $5 * interval '1 millisecond')
    ON CONFLICT (id) DO UPDATE SET node = excluded.node, status = excluded.status, expires_at = excluded.expires_at
    RETURNING *
  ), living AS (
    SELECT * FROM own UNION ALL SELECT * FROM beamish_members WHERE id <> $1 AND expires_at > now()
  ), shards AS (
    SELECT type, shard, owner, epoch FROM beamish_shards WHERE type = ANY ($6::text[])
  )
  SELECT
    (SELECT json_agg(json_build_object('id', id, 'node', node, 'status', status, 'types', types) ORDER BY joined_at, id)
     FROM living) AS members,
    (SELECT coalesce(json_agg(shards), '[]') FROM shards) AS shards`;

export class PostgresConnection implements Connection {
  readonly isShared = true;
  readonly pollInterval = 1000;
  private member = "";
  private mayPrepare = true;
  private readonly names = new Map<string, string>();
  private readonly pool: PostgresPool;
  private readonly endPool: () => Promise<void>;

  constructor(pool: PostgresPool, endPool: () => Promise<void>) {
    this.pool = pool;
    this.endPool = endPool;
  }

  async join({ id, node, types }: Member): Promise<string[]> {
    this.member = id;
    // In one order, so that two members that add the same rows can't deadlock.
    const shards = `SELECT type, shard FROM unnest($1::text[]) type, generate_series(0, ${SHARDS - 1}) shard ORDER BY 1, 2`;
    await this.query(`INSERT INTO beamish_shards (type, shard) ${shards} ON CONFLICT DO NOTHING`, [types]);
    const isEarlierLife = "node = $1 AND types::jsonb ?| $2::text[]";
    await this.query(`DELETE FROM beamish_members WHERE expires_at < now() OR ${isEarlierLife}`, [node, types]);
    return (await this.query<ShardRef>("SELECT DISTINCT type FROM beamish_shards", [])).map(({ type }) => type);
  }

  async heartbeat({ id, node, status, types }: Member, lease: number): Promise<Roster> {
    return (await this.query<Roster>(HEARTBEAT, [id, node, status, JSON.stringify(types), lease, types]))[0] as Roster;
  }

  async assign(shards: readonly Fence[], owner: string | null): Promise<void> {
    const values = new Values();
    const rows = values.table("r", shards, { type: "text", shard: "integer", epoch: "bigint" });
    const free = `SELECT type, shard FROM beamish_shards t JOIN ${rows} USING (type, shard, epoch) FOR UPDATE OF t SKIP LOCKED`;
    const change = `owner = ${values.one(owner, "text")}, epoch = epoch + 1`;
    await this.query(
      `UPDATE beamish_shards SET ${change} WHERE ${DURABLY} IS NOT NULL AND (type, shard) IN (${free})`,
      values.all,
    );
  }

  async commit(fences: readonly Fence[], changes: Changes): Promise<ShardRef[]> {
    const values = new Values();
    const sql = commitStatement(this.member, fences, changes, values);
    const name = this.mayPrepare && onlyInserts(changes) ? this.nameOf(sql) : undefined;
    try {
      const [row] = await this.query<{ held: string[] | null }>(sql, values.all, name);
      return fences
        .filter((fence) => row?.held?.includes(textOf(fence)) === false)
        .map(({ type, shard }) => ({ type, shard }));
    } catch (error) {
      // Some poolers move a client between sessions, without its prepared statements. Then nothing has been run.
      if (name === undefined || !LOST_STATEMENT.includes((error as { code?: string }).code)) throw error;
      this.mayPrepare = false;
      return this.commit(fences, changes);
    }
  }

  /** From its text, so that behind a pooler no name ever stands for two statements. */
  private nameOf(sql: string): string {
    if (!this.names.has(sql))
      this.names.set(sql, `beamish_${createHash("sha256").update(sql).digest("hex").slice(0, 32)}`);
    return this.names.get(sql) as string;
  }

  async read(reads: Reads): Promise<Found> {
    const values = new Values();
    return foundIn(await this.query<ReadRow>(readStatement(reads, values), values.all), reads);
  }

  due(type: string, shards: readonly number[], after: DueCursor, until: number, limit: number): Promise<DueRow[]> {
    const sql = `SELECT type, key, due, id FROM beamish_casts
      WHERE parked_at IS NULL AND (due, id) > ($1, $2) AND due <= $3 AND type = $6 AND shard = ANY ($4::integer[])
      ORDER BY due, id LIMIT $5`;
    return this.query(sql, [after.due, after.id, until, shards, limit, type]);
  }

  async sweep(now: number, limit: number): Promise<number> {
    const expired = "SELECT ctid FROM beamish_replies WHERE expires_at <= $1 LIMIT $2 FOR UPDATE SKIP LOCKED";
    return (
      await this.query(`DELETE FROM beamish_replies WHERE ctid = ANY (ARRAY(${expired})) RETURNING 1`, [now, limit])
    ).length;
  }

  async keys(type: string, after: string | null, limit: number): Promise<string[]> {
    const sql = `SELECT key FROM beamish_entities WHERE type = $1 AND key ${after === null ? ">=" : ">"} $2 ORDER BY key LIMIT $3`;
    return (await this.query<EntityRef>(sql, [type, after ?? "", limit])).map(({ key }) => key);
  }

  parked(type: string, after: number, limit: number): Promise<ParkedRow[]> {
    const sql = `SELECT type, key, id, request, payload::text, timer, due, attempts, error, parked_at AS "parkedAt"
      FROM beamish_casts WHERE type = $1 AND parked_at IS NOT NULL AND id > $2 ORDER BY id LIMIT $3`;
    return this.query(sql, [type, after, limit]);
  }

  async unpark(type: string, id: number, action: "retry" | "drop"): Promise<string | undefined> {
    const retry = "UPDATE beamish_casts SET due = 0, attempts = 0, error = NULL, parked_at = NULL";
    const where = "type = $1 AND id = $2 AND parked_at IS NOT NULL";
    const sql = `${action === "retry" ? retry : "DELETE FROM beamish_casts"} WHERE ${where} RETURNING key`;
    return (await this.query<EntityRef>(sql, [type, id]))[0]?.key;
  }

  async close(): Promise<void> {
    // If this fails, the lease runs out by itself.
    await this.query("DELETE FROM beamish_members WHERE id = $1", [this.member]).catch(() => {});
    await this.endPool();
  }

  private query<Row>(sql: string, values: unknown[], name?: string): Promise<Row[]> {
    return withClient(this.pool, (query) => query<Row>(sql, values, name));
  }
}
