import {
  type Cut,
  type EntryRow,
  LOOK_AHEAD,
  type LogChanges,
  type LogPage,
  type LogStore,
  type PageQuery,
  type Span,
  type Tail,
} from "./logs.ts";
import { type EntityRef, keysAfter, nameOf } from "./refs.ts";

interface Log {
  readonly ref: EntityRef;
  /** By number. */
  readonly rows: Map<number, EntryRow>;
  removed: number;
  swept: number;
  last: number;
}

const emptyLog = ({ type, key }: EntityRef): Log => ({
  ref: { type, key },
  rows: new Map(),
  removed: 0,
  swept: 0,
  last: 0,
});

/** The logs' tables of the memory store. */
export class MemoryLogTable {
  exists = false;
  private readonly logs = new Map<string, Log>();

  apply({ entries, cuts }: LogChanges): void {
    for (const cut of cuts) this.cut(cut);
    for (const row of entries) {
      const log = this.logOf(row);
      this.logs.set(nameOf(row), log);
      log.rows.set(row.seq, { seq: row.seq, time: row.time, entry: row.entry });
      log.last = row.seq;
    }
  }

  /** Gives whether it has removed any. */
  cut(cut: Cut): boolean {
    const log = this.logOf(cut);
    const { removed } = log;
    log.removed = Math.max(cut.upTo, cut.isWhole ? log.last : removed);
    log.last = Math.max(log.last, log.removed);
    for (const end = Math.min(log.removed, log.swept + cut.most); log.swept < end; ) log.rows.delete(++log.swept);
    if (log.last > 0) this.logs.set(nameOf(cut), log);
    return log.removed > removed;
  }

  tail(ref: EntityRef): Tail {
    const { last, rows } = this.logOf(ref);
    return { seq: last, time: rows.get(last)?.time ?? 0 };
  }

  page(query: PageQuery): LogPage {
    const { removed, last, rows: all } = this.logOf(query);
    const { cursor, direction, limit } = query;
    const rows: EntryRow[] = [];
    let seq = direction === "after" ? Math.max(cursor, removed) + 1 : Math.min(cursor - 1, last);
    for (let bytes = 0; seq > removed && seq <= last && rows.length < limit && bytes < query.bytes; ) {
      const row = all.get(seq) as EntryRow;
      rows.push(row);
      bytes += row.entry.length;
      seq += direction === "after" ? 1 : -1;
    }
    return { first: removed + 1, last, rows: direction === "after" ? rows : rows.reverse() };
  }

  keys(type: string, which: "all" | "unswept", after: string | null, limit: number): string[] {
    const logs = [...this.logs.values()].filter((log) => log.swept < (which === "all" ? log.last : log.removed));
    return keysAfter(
      logs.map(({ ref }) => ref),
      type,
      after,
      limit,
    );
  }

  span(ref: EntityRef, since: number): Span {
    const { removed, swept, last, rows } = this.logOf(ref);
    const end = Math.min(last, removed + LOOK_AHEAD);
    let seq = removed + 1;
    while (seq <= end && (rows.get(seq) as EntryRow).time < since) seq++;
    const kept = seq <= end ? rows.get(seq) : undefined;
    return { removed, swept, last, keptSeq: kept?.seq ?? null, keptTime: kept?.time ?? null };
  }

  private logOf(ref: EntityRef): Log {
    return this.logs.get(nameOf(ref)) ?? emptyLog(ref);
  }
}

/** `run` fails while the store is down. */
export function memoryLogs(table: MemoryLogTable, run: <T>(work: () => T) => Promise<T>): LogStore {
  return {
    get exists() {
      return table.exists;
    },
    prepare: () =>
      run(() => {
        table.exists = true;
      }),
    pages: (queries) => run(() => queries.map((query) => table.page(query))),
    keys: (...listing) => run(() => table.keys(...listing)),
    spans: (refs, since) => run(() => refs.map((ref) => table.span(ref, since))),
  };
}
