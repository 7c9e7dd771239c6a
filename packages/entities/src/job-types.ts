import type { Op, Self } from "@beamish/actors";
import type { Failure } from "@beamish/otp";

/** The wait before each attempt doubles from `min` to `max`. */
export interface JobRetryOptions {
  /** How often it is tried in all, before it fails: 20 by default. It may be `Infinity`. */
  readonly attempts?: number | undefined;
  /** The first wait, in milliseconds: 250 by default. */
  readonly min?: number | undefined;
  /** The longest wait, in milliseconds: five minutes by default. */
  readonly max?: number | undefined;
}

/** The first argument of a job's `run`. `Entry` is what its entity's log holds, and `Progress` what it saves. */
export interface Job<Entry = unknown, Progress = unknown> {
  /** The key of the entity that started it. */
  readonly key: string;
  /** What `ctx.startJob` gave. It is the same in every attempt, so it serves as an idempotency key. */
  readonly id: string;
  /** Counts from 1. A run that a handover cuts short isn't counted. */
  readonly attempt: number;
  /** Aborts when this run no longer counts: it has timed out, been cancelled, or lost its shard. */
  readonly signal: AbortSignal;
  /** The process of this run. */
  readonly self: Self;
  /** What `save` or `append` last stored, in this attempt or an earlier one. */
  readonly progress: Progress | undefined;
  /** Stores how far it has come, for the next attempt. Fails with `unstorable`, or `cancelled` once this run is over. */
  save(progress: Progress): Op<void>;
  /**
   * Adds an entry to its entity's log, and gives its number once it is committed, along with the `progress` if one is
   * given. It fails as `save` does. Appends that don't wait for each other keep their order, and share commits.
   */
  append(entry: Entry, options?: JobAppendOptions<Progress>): Op<number>;
  /** Return the result to fail the job for good, with no retry. */
  fail(error: unknown): Failure;
}

/** What `job.append` takes after the entry. */
export interface JobAppendOptions<Progress> {
  /** Stored with the entry or not at all, so that the next attempt goes on from exactly there. */
  readonly progress?: Progress | undefined;
}

/** What `defineJob` takes. */
export interface JobSpec<Payload extends unknown[], Result, Entry, Progress> {
  /** Does the work, and gives what `done` gets. It may be plain, async or a generator, and may run more than once. */
  run(job: Job<Entry, Progress>, ...payload: Payload): Result;
  /** How it is tried again after a throw, a timeout or a death. */
  readonly retry?: JobRetryOptions | undefined;
  /** How many milliseconds one run may last. There is no limit by default. */
  readonly timeout?: number | undefined;
  /** How many may run at once on one node: 100 by default. The rest wait in the store. */
  readonly concurrency?: number | undefined;
}

/** What `defineJob` makes. Put it among an entity's `jobs`. */
export interface JobDefinition<Payload extends unknown[] = never, Result = unknown, Entry = unknown> {
  /** Carries its payload and result for the compiler; absent at run time. */
  readonly "~job": (...payload: Payload) => Result;
  /** Carries what it appends for the compiler; absent at run time. */
  readonly "~entry"?: Entry;
}

/** The parameters of the job `J` after `job`: its payload, or none. */
export type JobPayload<J> = J extends JobDefinition<infer Payload, unknown> ? Payload : never;
/** What the job `J` gives to `done`. */
export type JobResult<J> = J extends JobDefinition<never, infer Result> ? Result : never;

/** The job whose outcome a handler of `done` or `failed` is given. */
export interface EndedJob<Payload = unknown> {
  /** What `ctx.startJob` gave. */
  readonly id: string;
  /** What it was started with. */
  readonly payload: Payload;
}

/** A job that hasn't ended, or that failed in the last seven days. */
export interface StoredJob {
  /** What `ctx.startJob` gave. */
  readonly id: string;
  /** The entity that started it. */
  readonly key: string;
  /** Its name among the entity's `jobs`. */
  readonly name: string;
  /** One that is `retrying` waits for its next attempt. */
  readonly status: "waiting" | "running" | "retrying" | "failed";
  /** As it was started with, or its text if that is damaged. */
  readonly payload: unknown;
  /** What it last saved. */
  readonly progress: unknown;
  /** How many attempts have begun. */
  readonly attempts: number;
  /** What its last attempt failed with, as text. */
  readonly error: string | undefined;
  /** When its present or next attempt is due, or when it failed, in milliseconds since 1970. */
  readonly time: number;
}
