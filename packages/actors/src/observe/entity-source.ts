/**
 * What a running `Entities` leaves in the runtime for the observer, so that neither imports the other. Keys and names
 * are plain text here. A state, a payload or a log's entry is left out if its type has secrets.
 */

/** Hears of each request as it ends. `ms` is undefined for one that failed before any handler could see it. */
export type RequestListener = (kind: "call" | "cast", request: string, ms: number | undefined, failed: boolean) => void;

export interface EntityInspector {
  readonly type: string;
  /** Why the store can't be used, whether it has been opened or not. */
  readonly storeError: string | undefined;
  /** For each shard, the name of the node that owns it. */
  shardOwners(): (string | undefined)[];
  /** Gives the way to stop. Nothing is measured without a listener. */
  meter(listener: RequestListener): () => void;
  /** Throws `invalid_argument` for what can't be a key. */
  placeOf(key: string): EntityPlace;

  // These ask the store.

  /** A timer counts as late if it has been due for `lateMs`. */
  backlog(lateMs: number): Promise<Backlog>;
  /** The work of the store's other types that no member serves. Only the first type of an `Entities` gives it. */
  unserved(): Promise<UnservedWork[]>;
  keysWith(prefix: string, limit: number): Promise<string[]>;
  stored(key: string, limit: number): Promise<StoredEntity>;
  parkedCasts(after: number, limit: number): Promise<CastSummary[]>;
  jobs(status: JobSummary["status"] | null, limit: number): Promise<JobSummary[]>;
  /** Those whose ids are in this range, ends included. Gives how many there were. */
  unpark(action: "retry" | "drop", first: number, last: number): Promise<number>;
  /** The record of one that has failed is `dismissed`. It may never settle if the shard is lost meanwhile. */
  cancelJob(key: string, id: string): Promise<"cancelled" | "dismissed" | "ended" | "moved">;
}

export interface UnservedWork {
  readonly type: string;
  readonly casts: number;
  readonly parked: number;
  readonly jobs: number;
  readonly lastParked: CastSummary | undefined;
}

export interface EntityPlace {
  readonly shard: number;
  readonly owner: string | undefined;
  readonly isHere: boolean;
  readonly isLoaded: boolean;
  /** A loaded entity has none until its first turn. */
  readonly process: object | null;
}

/** Counting stops at `MOST_COUNTED`. */
export interface Backlog {
  /** Casts and timers that aren't parked. */
  readonly waiting: number;
  readonly parked: number;
  readonly lastParked: CastSummary | undefined;
  readonly late: number;
  readonly latest: CastSummary | undefined;
  readonly jobs: readonly JobCounts[];
}

export interface JobCounts {
  readonly name: string;
  /** Those that have yet to end, and of those, the ones that have failed an attempt. */
  readonly open: number;
  readonly retrying: number;
  readonly failed: number;
  /** When the latest failed for good. */
  readonly failedAt: number | undefined;
  /** One of their errors. */
  readonly error: string | undefined;
  /** Whether no member's code has it. */
  readonly isStranded: boolean;
}

export interface StoredEntity {
  readonly version: number | undefined;
  /** Only this runs the type's `formatState`. */
  describeState(limit: number): string | undefined;
  readonly casts: readonly CastSummary[];
  readonly timers: readonly CastSummary[];
  readonly parked: readonly CastSummary[];
  readonly jobs: readonly JobSummary[];
  /** The latest, oldest first. It is undefined if the type has no log. */
  readonly entries: readonly EntrySummary[] | undefined;
}

export interface EntrySummary {
  readonly seq: number;
  readonly time: number;
  readonly entry: string | undefined;
}

export interface CastSummary {
  readonly id: number;
  readonly key: string;
  readonly request: string;
  readonly payload: string | undefined;
  readonly timer: string | undefined;
  /** 0 for at once. */
  readonly due: number;
  readonly attempts: number;
  readonly error: string | undefined;
  readonly parkedAt: number | undefined;
}

export interface JobSummary {
  readonly id: string;
  readonly key: string;
  readonly name: string;
  readonly status: "waiting" | "running" | "retrying" | "failed";
  readonly payload: string | undefined;
  readonly progress: string | undefined;
  readonly attempts: number;
  readonly error: string | undefined;
  /** When it is due, or failed. */
  readonly time: number;
}

export const MOST_COUNTED = 100_000;
