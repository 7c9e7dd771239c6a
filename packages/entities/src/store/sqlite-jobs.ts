import {
  type DueJobs,
  type JobListing,
  type JobRow,
  type JobStore,
  type JobSummary,
  listingClauses,
  SUMMARY_COLUMNS,
} from "./jobs.ts";
import { SQLITE_JOBS } from "./sqlite-schema.ts";
import type { SqliteThread, Statement } from "./sqlite-thread.ts";
import type { Changes } from "./store.ts";

const FIELDS = ["type", "key", "id", "shard", "name", "payload", "version", "context"] as const;
const UPDATED = ["status", "attempts", "due", "error", "failedAt", "progress"] as const;
const COLUMNS = `${FIELDS.join()}, status, attempts, due, error, failed_at AS failedAt, progress`;
const OF_JOB = "type = ? AND key = ? AND id = ?";

export class SqliteJobs implements JobStore {
  exists: boolean;
  private readonly thread: SqliteThread;

  constructor(thread: SqliteThread, exists: boolean) {
    this.thread = thread;
    this.exists = exists;
  }

  async prepare(): Promise<void> {
    await this.thread.write(SQLITE_JOBS.map((sql) => ({ sql, each: [[]] })));
    this.exists = true;
  }

  statementsFor({ cancelled, newJobs, updatedJobs, endedJobs }: Changes): Statement[] {
    if (!this.exists) return [];
    const inserted = [...FIELDS, ...UPDATED];
    return [
      {
        sql: "DELETE FROM beamish_jobs WHERE type = ? AND key = ?",
        each: cancelled.filter(({ timer }) => timer === null).map(({ type, key }) => [type, key]),
      },
      { sql: `DELETE FROM beamish_jobs WHERE ${OF_JOB}`, each: endedJobs.map(({ type, key, id }) => [type, key, id]) },
      {
        sql: `UPDATE beamish_jobs SET status = ?, attempts = ?, due = ?, error = ?, failed_at = ?,
          progress = coalesce(?, progress) WHERE ${OF_JOB}`,
        each: updatedJobs.map((job) => [...UPDATED.map((field) => job[field]), job.type, job.key, job.id]),
      },
      {
        sql: `INSERT INTO beamish_jobs (${FIELDS.join()}, status, attempts, due, error, failed_at, progress)
          VALUES (${inserted.map(() => "?").join()})`,
        each: newJobs.map((job) => inserted.map((field) => job[field])),
      },
    ];
  }

  due({ type, name, shards, except, limit }: DueJobs): Promise<JobRow[]> {
    const sql = `SELECT ${COLUMNS} FROM beamish_jobs INDEXED BY beamish_jobs_due
      WHERE type = ? AND name = ? AND failed_at IS NULL AND shard IN (SELECT value FROM json_each(?))
      AND id NOT IN (SELECT value FROM json_each(?)) ORDER BY due, id LIMIT ?`;
    return this.thread.select(sql, [type, name, JSON.stringify(shards), JSON.stringify(except), limit]);
  }

  list(query: JobListing): Promise<JobRow[]> {
    return this.page(COLUMNS, query);
  }

  summarize(query: JobListing): Promise<JobSummary[]> {
    return this.page(SUMMARY_COLUMNS, query);
  }

  private page<Row>(columns: string, query: JobListing): Promise<Row[]> {
    const values: string[] = [];
    const clauses = listingClauses(query, (value) => (values.push(value) > 0 ? "?" : ""));
    return this.thread.select(`SELECT ${columns} FROM beamish_jobs ${clauses}`, values);
  }

  async sweep(before: number, limit: number): Promise<number> {
    const old = "SELECT rowid FROM beamish_jobs WHERE failed_at < ? LIMIT ?";
    return (await this.thread.change(`DELETE FROM beamish_jobs WHERE rowid IN (${old}) RETURNING 1`, [before, limit]))
      .length;
  }
}
