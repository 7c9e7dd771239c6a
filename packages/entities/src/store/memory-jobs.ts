import type { DueJobs, JobListing, JobRow, JobStore } from "./jobs.ts";
import type { Changes, EntityRef } from "./store.ts";

const compare = (one: string, other: string): number => (one < other ? -1 : one > other ? 1 : 0);
const byDue = (one: JobRow, other: JobRow): number => one.due - other.due || compare(one.id, other.id);
const byKey = (one: Pick<JobRow, "key" | "id">, other: Pick<JobRow, "key" | "id">): number =>
  compare(one.key, other.key) || compare(one.id, other.id);

/** The jobs' table of the memory store. */
export class MemoryJobTable {
  exists = false;
  private readonly rows = new Map<string, JobRow>();
  /** For each type and name, those that haven't failed. Each list is by due time, as all are by key. */
  private readonly schedules = new Map<string, JobRow[]>();
  private readonly listings = new Map<string, JobRow[]>();

  apply({ cancelled, newJobs, updatedJobs, endedJobs }: Changes): void {
    for (const entity of cancelled) if (entity.timer === null) this.clear(entity);
    for (const ref of endedJobs) if (this.rows.get(ref.id)?.key === ref.key) this.remove(ref.id, ref.type);
    for (const update of updatedJobs) {
      const row = this.remove(update.id, update.type);
      if (row !== undefined) this.put({ ...row, ...update, progress: update.progress ?? row.progress });
    }
    for (const row of newJobs) this.put(row);
  }

  /** Gives whether it had any. */
  clear({ type, key }: EntityRef): boolean {
    const rows = this.list({ type, key, status: null, after: null, limit: Infinity });
    for (const { id } of rows) this.remove(id, type);
    return rows.length > 0;
  }

  due({ type, name, shards, except, limit }: DueJobs): JobRow[] {
    const [served, running] = [new Set(shards), new Set(except)];
    const found: JobRow[] = [];
    for (const row of this.schedules.get(`${type}\0${name}`) ?? []) {
      if (served.has(row.shard) && !running.has(row.id) && found.push(row) === limit) break;
    }
    return found;
  }

  list({ type, key, status, after, limit }: JobListing): JobRow[] {
    const rows = this.listings.get(type) ?? [];
    const found: JobRow[] = [];
    const starts = [after, key === null ? null : { key, id: "" }].map((start) =>
      start ? placeAfter(rows, start, byKey) : 0,
    );
    for (let index = Math.max(...starts); index < rows.length && found.length < limit; index++) {
      const row = rows[index] as JobRow;
      if (key !== null && row.key !== key) break;
      if (status === null || row.status === status) found.push(row);
    }
    return found;
  }

  sweep(before: number, limit: number): number {
    const old = [...this.rows.values()]
      .filter(({ failedAt }) => failedAt !== null && failedAt < before)
      .slice(0, limit);
    for (const { id, type } of old) this.remove(id, type);
    return old.length;
  }

  private put(row: JobRow): void {
    this.rows.set(row.id, row);
    for (const [list, order] of this.listsOf(row)) list.splice(placeAfter(list, row, order), 0, row);
  }

  private remove(id: string, type: string): JobRow | undefined {
    const row = this.rows.get(id);
    if (row?.type !== type) return undefined;
    this.rows.delete(id);
    for (const [list, order] of this.listsOf(row)) list.splice(placeAfter(list, row, order) - 1, 1);
    return row;
  }

  private listsOf({ type, name, failedAt }: JobRow): [JobRow[], typeof byDue][] {
    const listIn = (lists: Map<string, JobRow[]>, label: string): JobRow[] =>
      lists.get(label) ?? (lists.set(label, []).get(label) as JobRow[]);
    const lists: [JobRow[], typeof byDue][] = [[listIn(this.listings, type), byKey]];
    if (failedAt === null) lists.push([listIn(this.schedules, `${type}\0${name}`), byDue]);
    return lists;
  }
}

/** The index of the first in a sorted list that comes after `cursor`. */
export function placeAfter<Cursor>(
  list: readonly NoInfer<Cursor>[],
  cursor: Cursor,
  order: (one: Cursor, other: Cursor) => number,
): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (order(list[middle] as Cursor, cursor) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** `run` fails while the store is down. */
export function memoryJobs(table: MemoryJobTable, run: <T>(work: () => T) => Promise<T>): JobStore {
  return {
    get exists() {
      return table.exists;
    },
    prepare: () =>
      run(() => {
        table.exists = true;
      }),
    due: (query) => run(() => table.due(query)),
    list: (query) => run(() => table.list(query)),
    summarize: (query) => run(() => table.list(query)),
    sweep: (before, limit) => run(() => table.sweep(before, limit)),
  };
}
