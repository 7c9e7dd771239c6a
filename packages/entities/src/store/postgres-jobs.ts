import {
  type DueJobs,
  type JobListing,
  type JobRow,
  type JobStore,
  type JobSummary,
  listingClauses,
  SUMMARY_COLUMNS,
} from "./jobs.ts";
import type { PostgresClient } from "./postgres-client.ts";
import { addTable } from "./postgres-prepare.ts";
import { createJobs, type Tables } from "./postgres-schema.ts";
import { Values } from "./postgres-values.ts";

const COLUMNS = `type, key, id, shard, name, payload::text, version, context,
  status, attempts, due, error, failed_at AS "failedAt", progress::text`;

export class PostgresJobs implements JobStore {
  exists: boolean;
  private readonly client: PostgresClient;
  private readonly tables: Tables;

  constructor(client: PostgresClient, tables: Tables, exists: boolean) {
    this.client = client;
    this.tables = tables;
    this.exists = exists;
  }

  async prepare(): Promise<void> {
    if (!this.exists) await addTable(this.client, this.tables.jobs, createJobs(this.tables));
    this.exists = true;
  }

  /** Each shard is asked apart, so that no other node's backlog is read through. Only the winners' rows are fetched. */
  due({ type, name, shards, except, limit }: DueJobs): Promise<JobRow[]> {
    const { jobs } = this.tables;
    const sql = `SELECT ${COLUMNS} FROM ${jobs} WHERE ctid = ANY (ARRAY(
      SELECT place FROM unnest($3::integer[]) r (shard), LATERAL (
        SELECT ctid AS place, due, id FROM ${jobs} t WHERE type = $1 AND name = $2 AND t.shard = r.shard
        AND failed_at IS NULL AND id NOT IN (SELECT unnest($4::text[])) ORDER BY due, id LIMIT $5
      ) next ORDER BY due, id LIMIT $5
    )) ORDER BY due, id`;
    return this.query(sql, [type, name, shards, except, limit]);
  }

  list(query: JobListing): Promise<JobRow[]> {
    return this.page(COLUMNS, query);
  }

  summarize(query: JobListing): Promise<JobSummary[]> {
    return this.page(SUMMARY_COLUMNS, query);
  }

  private page<Row>(columns: string, query: JobListing): Promise<Row[]> {
    const values = new Values();
    const clauses = listingClauses(query, (value) => values.one(value, "text"));
    return this.query(`SELECT ${columns} FROM ${this.tables.jobs} ${clauses}`, values.all);
  }

  async sweep(before: number, limit: number): Promise<number> {
    const { jobs } = this.tables;
    const old = `SELECT ctid FROM ${jobs} WHERE failed_at < $1 LIMIT $2 FOR UPDATE SKIP LOCKED`;
    return (await this.query(`DELETE FROM ${jobs} WHERE ctid = ANY (ARRAY(${old})) RETURNING 1`, [before, limit]))
      .length;
  }

  private query<Row>(sql: string, values: unknown[]): Promise<Row[]> {
    return this.client.statement((query) => query<Row>(sql, values));
  }
}
