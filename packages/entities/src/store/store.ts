/**
 * What entities need of a database. A store keeps text that is already escaped or encoded, and knows nothing of turns.
 *
 * - `commit` is all or nothing, and on disk when it resolves. It and `read` are never under way together.
 * - Whatever rejects may yet have taken effect, or take it later, until the epochs that it depends on have risen. The
 *   exception is an error for which `wasNotApplied` holds.
 * - Times are the callers' milliseconds since 1970. Only leases go by the store's own clock.
 * - An _origin_ names one copy of the data. While it stays the same, no commit that was answered has been lost. When it
 *   changes, as in a failover, some may have been, so nothing that was loaded before can be trusted. A store with only
 *   one copy has none.
 */

import { BeamishError } from "@beamish/actors";
import { Printable, preview } from "@beamish/actors/util";
import type { Store } from "../types.ts";
import type { Inspection } from "./inspection.ts";
import type { JobChanges, JobStore } from "./jobs.ts";
import type { LogChanges, LogStore, Tail } from "./logs.ts";
import type { EntityRef, ShardRef } from "./refs.ts";

/** The version of the tables, and of the text in them. */
const FORMAT = 1;

export type { EntityRef, ShardRef };

/** A shard as its owner knows it. Each change of owner raises the epoch. */
export interface Fence extends ShardRef {
  readonly epoch: number;
}

/** A change of owner, from `epoch` to the higher one `next`. */
export interface Move extends Fence {
  readonly owner: string | null;
  readonly next: number;
}

export interface ShardRow extends Fence {
  /** A member's id. If that member isn't in the membership, the shard is free to take. */
  readonly owner: string | null;
}

/** Whether a member can be reached by the others: it can, it has lost its network, or it is no node at all. */
export type MemberStatus = "connected" | "cut off" | "alone" | "leaving";

/** What a type's code can handle, or what some work needs it to. */
export interface Knowledge {
  readonly version: number;
  /** Each is a kind of handler and its escaped name. */
  readonly names: readonly string[];
}

/** One run of `Entities`. */
export interface Member {
  readonly id: string;
  readonly node: string | null;
  readonly status: MemberStatus;
  readonly types: readonly string[];
  /** By type, and the same object for members that have the same. The first release with entities doesn't tell. */
  readonly code: ReadonlyMap<string, Knowledge> | undefined;
  /** The end of its lease, by the store's clock. */
  readonly expiresAt?: number;
}

/** What a heartbeat must check even if no member has come, gone or changed. */
export interface Look {
  readonly atShards: boolean;
  readonly atLeases: boolean;
}

/** A list that is the same object as last time hasn't changed. */
export interface Membership {
  /** Those whose leases hold, oldest first. */
  readonly members: readonly Member[];
  /** Every shard of the asker's types. */
  readonly shards: readonly ShardRow[];
  readonly origin?: string;
}

export interface StateRow {
  readonly version: number;
  readonly state: string;
}

export interface NewCast extends EntityRef, ShardRef {
  readonly request: string;
  readonly payload: string;
  /** A timer's name. */
  readonly timer: string | null;
  /** That of the entity's code, as the sender had it. Nothing reads it yet, but a payload's age can't be recovered later. */
  readonly version: number;
  /** 0 for a plain cast, until it has failed. */
  readonly due: number;
  /** The text of its sender's request context. A store may leave it out: see context-column.ts. */
  readonly context?: string | null | undefined;
}

export interface CastRow extends Omit<NewCast, "type" | "key" | "shard" | "version"> {
  /** Rises in the order in which casts are added, and is never used again. */
  readonly id: number;
  readonly attempts: number;
  /** How its last attempt ended. */
  readonly error: string | null;
}

/** Conditions that cover every cast between them, and that each have an index. */
export const KINDS_OF_CAST = ["timer IS NULL AND parked_at IS NULL", "timer IS NOT NULL", "parked_at IS NOT NULL"];

export interface ParkedRow extends EntityRef, CastRow {
  readonly error: string;
  readonly parkedAt: number;
}

export type ParkedCause = Pick<ParkedRow, "type" | "key" | "id" | "request" | "error">;

export interface ReplyRef extends EntityRef {
  readonly id: string;
}

export interface ReplyRow {
  readonly request: string;
  /** Null for a cast. */
  readonly reply: string | null;
}

export interface CastFailure {
  readonly id: number;
  readonly attempts: number;
  readonly due: number;
  readonly error: string;
  readonly parkedAt: number | null;
}

/** No row is the subject of two of these. Timers are cancelled before casts are added. */
export interface Changes extends JobChanges, LogChanges {
  readonly states: (EntityRef & StateRow)[];
  readonly deleted: EntityRef[];
  readonly casts: NewCast[];
  readonly handled: number[];
  /** A null name stands for all of the entity's timers, and all its jobs. */
  readonly cancelled: (EntityRef & { readonly timer: string | null })[];
  readonly failed: (CastFailure & { readonly type: string })[];
  /** Entities whose plain casts all wait until then, behind one that has failed. */
  readonly delayed: (EntityRef & { readonly due: number })[];
  readonly replies: (ReplyRef & ReplyRow & { readonly expiresAt: number })[];
}

export function noChanges(): Changes {
  return {
    states: [],
    deleted: [],
    casts: [],
    handled: [],
    cancelled: [],
    failed: [],
    delayed: [],
    replies: [],
    newJobs: [],
    updatedJobs: [],
    endedJobs: [],
    entries: [],
    cuts: [],
  };
}

export function isEmpty(changes: Changes): boolean {
  return Object.values(changes).every((list) => list.length === 0);
}

export interface Reads {
  readonly states: readonly EntityRef[];
  readonly casts: readonly EntityRef[];
  readonly replies: readonly ReplyRef[];
  readonly tails: readonly EntityRef[];
  readonly now: number;
  /** For each entity's plain casts, and again for its timers. */
  readonly limit: number;
}

/** Each list is in the order of what was asked. Nothing parked is among the casts. */
export interface Found {
  readonly states: readonly (StateRow | undefined)[];
  /** By id, whether they are due or not. */
  readonly casts: readonly (readonly CastRow[])[];
  /** Those that are due, earliest first. */
  readonly timers: readonly (readonly CastRow[])[];
  readonly replies: readonly (ReplyRow | undefined)[];
  readonly tails: readonly Tail[];
  /** No cast in the store has a higher id. */
  readonly lastId: number;
  readonly origin?: string;
}

/** A place in the order of a type's casts, which is by `due` and then by `id`. */
export interface DueCursor {
  readonly due: number;
  readonly id: number;
}

export const LAST = Number.MAX_SAFE_INTEGER;
export const FIRST_DUE: DueCursor = { due: -LAST, id: 0 };

export const byDue = (one: DueCursor, other: DueCursor): number => one.due - other.due || one.id - other.id;

export interface DueRow extends EntityRef, DueCursor {}

export interface OpenStore {
  /** Whether other members may use the store too. If not, there are no leases to renew. */
  readonly isShared: boolean;
  /** How often to look for casts that nobody has announced. */
  readonly pollInterval: number;
  /** What it is waiting for, if that isn't the database itself. */
  readonly obstacle?: string | undefined;
  readonly jobs: JobStore;
  readonly inspection: Inspection;
  readonly logs: LogStore;

  /**
   * Makes the shards of the member's types, and removes any member that an earlier life of its node left. Gives all
   * types. It is called again for each new origin.
   */
  join(member: Member): Promise<string[]>;
  /** Renews the member's lease. */
  heartbeat(member: Member, lease: number, look: Look): Promise<Membership>;
  /** Ends another member's lease, if the store is shared. Gives whether it still held. */
  expel?(member: string): Promise<boolean>;
  /** Makes each move, if its shard still has that epoch. One that is being written may be skipped. */
  assign(moves: readonly Move[]): Promise<void>;

  /** Gives the fences that no longer hold, as none does under another origin. If there are any, it has changed nothing. */
  commit(fences: readonly Fence[], changes: Changes, origin: string): Promise<ShardRef[]>;
  read(reads: Reads): Promise<Found>;
  /** The types that have casts due by then, in any shard. A store that is quick to ask type by type needn't have it. */
  dueTypes?(until: number): Promise<string[]>;
  /** The next casts of these shards that aren't parked, up to the time `until`. */
  due(type: string, shards: readonly number[], after: DueCursor, until: number, limit: number): Promise<DueRow[]>;
  /** Deletes up to `limit` replies that have expired, and says how many. */
  sweep(now: number, limit: number): Promise<number>;

  /** In the order of their bytes. */
  keys(type: string, after: string | null, limit: number): Promise<string[]>;
  parked(type: string, after: number, limit: number): Promise<ParkedRow[]>;
  /** By id, those whose error has one of the phrases. */
  parkedFor(types: readonly string[], phrases: readonly string[], after: number, limit: number): Promise<ParkedCause[]>;
  /** Makes parked casts due again, or deletes them. Gives the key of each that there was. */
  unpark(type: string, ids: readonly number[], action: "retry" | "drop"): Promise<string[]>;
  /** Deletes a key's state, casts, timers, jobs and entries, and gives whether there were any. If so, it raises its shard's epoch. */
  erase(entity: EntityRef, shard: number): Promise<boolean>;

  /** Ends the lease of the member that joined, if it can. It never rejects. */
  close(): Promise<void>;
}

/** The inside of a `Store`. */
export abstract class BaseStore extends Printable implements Store {
  declare readonly "~store": true;

  /** Makes the tables, if need be. */
  abstract open(): Promise<OpenStore>;

  /** Whether both are known to be the same data. */
  isSameAs(other: BaseStore): boolean {
    return other === this;
  }
}

// Kept beside the errors, as users get them as the driver made them.
const notApplied = new WeakSet<object>();

/** For an error after which the store is certainly as it was. */
export function markNotApplied(error: unknown): void {
  notApplied.add(Object(error));
}

export function wasNotApplied(error: unknown): boolean {
  return notApplied.has(error as object);
}

export function checkStoredFormat(where: string, format: unknown): void {
  if (format === FORMAT) return;
  const why = typeof format === "number" && format > FORMAT ? "which a newer Beamish wrote" : "which is unknown";
  throw new BeamishError("unreadable", `${where} has format ${preview(format)}, ${why}. This one reads ${FORMAT}`);
}

export function labelOf({ type, shard }: ShardRef): string {
  return `${type}:${shard}`;
}
