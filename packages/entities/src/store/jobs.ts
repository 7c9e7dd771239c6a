/** What jobs need of a database. Their table is made only once some code has a job. */

import type { EntityRef, ShardRef } from "./refs.ts";

export type JobStatus = "waiting" | "running" | "retrying" | "failed";
export const JOB_STATUSES: readonly JobStatus[] = ["waiting", "running", "retrying", "failed"];

export interface JobRef extends EntityRef {
  readonly id: string;
}

/** The part of a job's row that changes. */
export interface JobUpdate {
  /** A run is marked, and counted, before it begins. So a row that is `running` with no run shows a death. */
  readonly status: JobStatus;
  readonly attempts: number;
  readonly due: number;
  /** How its last attempt ended. */
  readonly error: string | null;
  readonly failedAt: number | null;
  /** In an update, null leaves it as it is. */
  readonly progress: string | null;
}

export interface JobRow extends JobRef, ShardRef, JobUpdate {
  readonly name: string;
  readonly payload: string;
  /** That of the code that started it. */
  readonly version: number;
  /** What is left of the request context that it was started in. */
  readonly context: string | null;
}

/** No job is in two of these lists. */
export interface JobChanges {
  readonly newJobs: JobRow[];
  readonly updatedJobs: (JobRef & JobUpdate)[];
  readonly endedJobs: JobRef[];
}

export interface DueJobs {
  readonly type: string;
  readonly name: string;
  readonly shards: readonly number[];
  /** The ids of those that have a run. */
  readonly except: readonly string[];
  readonly limit: number;
}

export interface JobListing {
  readonly type: string;
  readonly key: string | null;
  readonly status: JobStatus | null;
  readonly after: { readonly key: string; readonly id: string } | null;
  readonly limit: number;
}

export type JobSummary = Pick<JobRow, "key" | "id" | "name" | "shard" | "status">;

export interface JobStore {
  /** Whether the table is known to be there. */
  readonly exists: boolean;
  /** Finds or makes the table. */
  prepare(): Promise<void>;
  /** The next that haven't failed, by `due` and `id`, whether they are due or not. Never under way with a commit. */
  due(query: DueJobs): Promise<JobRow[]>;
  /** By key, and then by id. */
  list(query: JobListing): Promise<JobRow[]>;
  summarize(query: JobListing): Promise<JobSummary[]>;
  /** Deletes up to `limit` jobs that failed before that time, and says how many. */
  sweep(before: number, limit: number): Promise<number>;
}

export const SUMMARY_COLUMNS = "key, id, name, shard, status";

/** The rest of a listing's query, in SQL that both databases take. `one` gives the text that stands for a value. */
export function listingClauses(
  { type, key, status, after, limit }: JobListing,
  one: (value: string) => string,
): string {
  const conditions = [
    `type = ${one(type)}`,
    key !== null && `key = ${one(key)}`,
    status !== null && (status === "failed" ? "failed_at IS NOT NULL" : `status = ${one(status)}`),
    after !== null && `(key, id) > (${one(after.key)}, ${one(after.id)})`,
  ];
  return `WHERE ${conditions.filter(Boolean).join(" AND ")} ORDER BY key, id LIMIT ${limit}`;
}
