/** The tables of the memory store, with the indexes that keep a test of many timers quick. */

import { wholeCut } from "./logs.ts";
import { MemoryJobTable, placeAfter } from "./memory-jobs.ts";
import { MemoryLogTable } from "./memory-logs.ts";
import { keysAfter, nameOf } from "./refs.ts";
import {
  byDue,
  type Changes,
  type DueCursor,
  type DueRow,
  type EntityRef,
  type Found,
  labelOf,
  type NewCast,
  type ParkedRow,
  type Reads,
  type ReplyRow,
  type ShardRow,
  type StateRow,
} from "./store.ts";

interface Row extends NewCast {
  readonly id: number;
  readonly attempts: number;
  readonly error: string | null;
  readonly parkedAt: number | null;
}

export class MemoryTables {
  readonly shards = new Map<string, ShardRow>();
  readonly jobs = new MemoryJobTable();
  readonly logs = new MemoryLogTable();
  private readonly states = new Map<string, EntityRef & StateRow>();
  private readonly replies = new Map<string, ReplyRow & { readonly expiresAt: number }>();
  /** By id, as is each entity's. */
  private readonly casts = new Map<number, Row>();
  private readonly castsOf = new Map<string, Map<number, Row>>();
  /** Those that aren't parked, by due time. */
  private readonly schedule: Row[] = [];
  private lastId = 0;

  apply(changes: Changes): void {
    const { states, deleted, casts, handled, cancelled, failed, delayed, replies } = changes;
    this.jobs.apply(changes);
    this.logs.apply(changes);
    for (const row of states) this.states.set(nameOf(row), row);
    for (const entity of deleted) this.states.delete(nameOf(entity));
    for (const id of handled) this.remove(this.casts.get(id));
    for (const entity of cancelled) {
      const timers = this.rowsOf(entity, ({ timer }) => timer !== null && (entity.timer ?? timer) === timer);
      for (const row of timers) this.remove(row);
    }
    for (const failure of failed) this.update(this.casts.get(failure.id), failure);
    for (const entity of delayed) {
      const { due } = entity;
      for (const row of this.rowsOf(entity, (row) => isPlain(row) && row.due < due)) this.update(row, { due });
    }
    for (const cast of casts) this.put({ ...cast, id: ++this.lastId, attempts: 0, error: null, parkedAt: null });
    for (const row of replies) this.replies.set(`${nameOf(row)}\0${row.id}`, row);
  }

  read({ states, casts, replies, tails, now, limit }: Reads): Found {
    const isDue = (row: Row): boolean => row.timer !== null && row.parkedAt === null && row.due <= now;
    return {
      lastId: this.lastId,
      states: states.map((entity) => this.states.get(nameOf(entity))),
      casts: casts.map((entity) => this.rowsOf(entity, isPlain).slice(0, limit)),
      timers: casts.map((entity) => this.rowsOf(entity, isDue).sort(byDue).slice(0, limit)),
      tails: tails.map((entity) => this.logs.tail(entity)),
      replies: replies.map((ref) => {
        const row = this.replies.get(`${nameOf(ref)}\0${ref.id}`);
        return row !== undefined && row.expiresAt > now ? row : undefined;
      }),
    };
  }

  due(type: string, shards: ReadonlySet<number>, after: DueCursor, until: number, limit: number): DueRow[] {
    const rows: DueRow[] = [];
    for (let index = placeAfter(this.schedule, after, byDue); rows.length < limit; index++) {
      const row = this.schedule[index];
      if (row === undefined || row.due > until) break;
      if (row.type === type && shards.has(row.shard)) rows.push(row);
    }
    return rows;
  }

  sweep(now: number, limit: number): number {
    const expired = [...this.replies].filter(([, { expiresAt }]) => expiresAt <= now).slice(0, limit);
    for (const [name] of expired) this.replies.delete(name);
    return expired.length;
  }

  keys(type: string, after: string | null, limit: number): string[] {
    return keysAfter([...this.states.values()], type, after, limit);
  }

  parked(isWanted: (row: ParkedRow) => boolean, after: number, limit: number): ParkedRow[] {
    const rows = [...this.casts.values()].filter((row) => row.parkedAt !== null && row.id > after) as ParkedRow[];
    return rows.filter(isWanted).slice(0, limit);
  }

  stateOf(entity: EntityRef): StateRow | undefined {
    return this.states.get(nameOf(entity));
  }

  castsOfType(type: string): Row[] {
    return [...this.casts.values()].filter((row) => row.type === type);
  }

  unpark(type: string, id: number, action: "retry" | "drop"): string | undefined {
    const row = this.casts.get(id);
    if (row?.type !== type || row.parkedAt === null) return undefined;
    if (action === "drop") this.remove(row);
    else this.update(row, { due: 0, attempts: 0, error: null, parkedAt: null });
    return row.key;
  }

  erase(entity: EntityRef, shard: number): boolean {
    const row = this.shards.get(labelOf({ type: entity.type, shard })) as ShardRow;
    const casts = this.rowsOf(entity, () => true);
    for (const cast of casts) this.remove(cast);
    const had = [this.states.delete(nameOf(entity)), this.jobs.clear(entity), this.logs.cut(wholeCut(entity, 0))];
    const hadAny = had.includes(true) || casts.length > 0;
    if (hadAny) this.shards.set(labelOf(row), { ...row, epoch: row.epoch + 1 });
    return hadAny;
  }

  private rowsOf(entity: EntityRef, isWanted: (row: Row) => boolean): Row[] {
    return [...(this.castsOf.get(nameOf(entity))?.values() ?? [])].filter(isWanted);
  }

  private put(row: Row): void {
    this.casts.set(row.id, row);
    this.castsOf.set(nameOf(row), (this.castsOf.get(nameOf(row)) ?? new Map()).set(row.id, row));
    if (row.parkedAt === null) this.schedule.splice(placeAfter(this.schedule, row, byDue), 0, row);
  }

  private update(row: Row | undefined, change: Partial<Row>): void {
    if (row === undefined) return;
    this.unschedule(row);
    this.put({ ...row, ...change });
  }

  private remove(row: Row | undefined): void {
    if (row === undefined) return;
    this.unschedule(row);
    this.casts.delete(row.id);
    const own = this.castsOf.get(nameOf(row));
    if (own?.delete(row.id) && own.size === 0) this.castsOf.delete(nameOf(row));
  }

  private unschedule(row: Row): void {
    if (row.parkedAt === null) this.schedule.splice(placeAfter(this.schedule, row, byDue) - 1, 1);
  }
}

function isPlain({ timer, parkedAt }: Row): boolean {
  return timer === null && parkedAt === null;
}
