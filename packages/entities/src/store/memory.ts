/** A store that keeps the same text as the others, in memory. It uses no real timer, so it works in a simulation. */

import { BeamishError } from "@beamish/actors";
import { checkBoolean, checkChoice } from "@beamish/actors/util";
import { SHARDS } from "../format/keys.ts";
import type { MemoryStore } from "../types.ts";
import type { JobStore } from "./jobs.ts";
import type { LogStore } from "./logs.ts";
import { memoryInspection } from "./memory-inspection.ts";
import { memoryJobs } from "./memory-jobs.ts";
import { memoryLogs } from "./memory-logs.ts";
import { MemoryTables } from "./memory-tables.ts";
import {
  BaseStore,
  type Changes,
  type DueCursor,
  type DueRow,
  type EntityRef,
  type Fence,
  type Found,
  isEmpty,
  labelOf,
  type Member,
  type Membership,
  type Move,
  type OpenStore,
  type ParkedCause,
  type ParkedRow,
  type Reads,
  type ShardRef,
} from "./store.ts";

class InMemory extends BaseStore implements MemoryStore {
  readonly #tables = new MemoryTables();
  readonly #faults: Faults = { isDown: false, commits: [] };
  #isOpen = false;

  async open(): Promise<OpenStore> {
    if (this.#faults.isDown) throw new Error("the memory store is down");
    if (this.#isOpen) throw new BeamishError("unavailable", "The memory store is in use by another `Entities`");
    this.#isOpen = true;
    return new MemoryConnection(this.#tables, this.#faults, () => {
      this.#isOpen = false;
    });
  }

  failNextCommit(when: "before" | "after" = "before"): void {
    this.#faults.commits.push(checkChoice("failNextCommit: when", when, ["before", "after"]));
  }

  setDown(isDown: boolean): void {
    this.#faults.isDown = checkBoolean("setDown: isDown", isDown);
  }

  toString(): string {
    return "memoryStore()";
  }
}

interface Faults {
  isDown: boolean;
  readonly commits: ("before" | "after")[];
}

class MemoryConnection implements OpenStore {
  readonly isShared = false;
  readonly pollInterval = Infinity;
  readonly inspection = memoryInspection(() => this.use());
  readonly jobs: JobStore;
  readonly logs: LogStore;
  private readonly tables: MemoryTables;
  private readonly faults: Faults;
  private onClose: (() => void) | null;

  constructor(tables: MemoryTables, faults: Faults, onClose: () => void) {
    this.tables = tables;
    const run = async <T>(work: () => T): Promise<T> => {
      this.use();
      return work();
    };
    this.jobs = memoryJobs(tables.jobs, run);
    this.logs = memoryLogs(tables.logs, run);
    this.faults = faults;
    this.onClose = onClose;
  }

  private use(): MemoryTables {
    if (this.faults.isDown) throw new Error("the memory store is down");
    if (this.onClose === null) throw new Error("the memory store has been closed");
    return this.tables;
  }

  async join({ types }: Member): Promise<string[]> {
    const { shards } = this.use();
    for (const type of types) {
      for (let shard = 0; shard < SHARDS; shard++) {
        const row = { type, shard, owner: null, epoch: 0 };
        if (!shards.has(labelOf(row))) shards.set(labelOf(row), row);
      }
    }
    return [...new Set([...shards.values()].map(({ type }) => type))];
  }

  async heartbeat(member: Member): Promise<Membership> {
    return {
      members: [member],
      shards: [...this.use().shards.values()].filter(({ type }) => member.types.includes(type)),
    };
  }

  async assign(moves: readonly Move[]): Promise<void> {
    const { shards } = this.use();
    for (const { type, shard, epoch, next, owner } of moves) {
      const row = { type, shard, owner, epoch: next };
      if (shards.get(labelOf(row))?.epoch === epoch) shards.set(labelOf(row), row);
    }
  }

  async commit(fences: readonly Fence[], changes: Changes): Promise<ShardRef[]> {
    const tables = this.use();
    const stale = fences.filter((fence) => tables.shards.get(labelOf(fence))?.epoch !== fence.epoch);
    if (stale.length > 0 || isEmpty(changes)) return stale.map(({ type, shard }) => ({ type, shard }));
    const fault = this.faults.commits.shift();
    if (fault !== "before") tables.apply(changes);
    if (fault !== undefined) throw new Error("the commit failed, as failNextCommit asked");
    return [];
  }

  async read(reads: Reads): Promise<Found> {
    return this.use().read(reads);
  }

  async due(
    type: string,
    shards: readonly number[],
    after: DueCursor,
    until: number,
    limit: number,
  ): Promise<DueRow[]> {
    return this.use().due(type, new Set(shards), after, until, limit);
  }

  async sweep(now: number, limit: number): Promise<number> {
    return this.use().sweep(now, limit);
  }

  async keys(type: string, after: string | null, limit: number): Promise<string[]> {
    return this.use().keys(type, after, limit);
  }

  async parked(type: string, after: number, limit: number): Promise<ParkedRow[]> {
    return this.use().parked((row) => row.type === type, after, limit);
  }

  async parkedFor(
    types: readonly string[],
    phrases: readonly string[],
    after: number,
    limit: number,
  ): Promise<ParkedCause[]> {
    const isWanted = (row: ParkedRow): boolean =>
      types.includes(row.type) && phrases.some((text) => row.error.includes(text));
    return this.use().parked(isWanted, after, limit);
  }

  async unpark(type: string, ids: readonly number[], action: "retry" | "drop"): Promise<string[]> {
    const tables = this.use();
    return ids.flatMap((id) => tables.unpark(type, id, action) ?? []);
  }

  async erase(entity: EntityRef, shard: number): Promise<boolean> {
    return this.use().erase(entity, shard);
  }

  async close(): Promise<void> {
    this.onClose?.();
    this.onClose = null;
  }
}

/**
 * A store for tests. It works under `simulate` and `explore`, outlives a restart of `Entities`, and fails on request.
 *
 * @example
 * const store = memoryStore();
 * await Entities.start({ store, entities: [] });
 * store.failNextCommit();
 */
export function memoryStore(): MemoryStore {
  return new InMemory();
}
