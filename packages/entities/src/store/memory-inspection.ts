import type { Inspection, JobCountRow, SeenCast } from "./inspection.ts";
import type { MemoryTables } from "./memory-tables.ts";
import { byDue, LAST } from "./store.ts";

/** `use` throws while the store is down. */
export function memoryInspection(use: () => MemoryTables): Inspection {
  const isParked = ({ parkedAt }: SeenCast): boolean => parkedAt !== null;
  const timersIn = (rows: SeenCast[]): SeenCast[] =>
    rows.filter((row) => row.timer !== null && !isParked(row)).sort(byDue);
  return {
    async countCasts(type, lateBefore) {
      const rows = use().castsOfType(type);
      const parked = rows.filter(isParked);
      const late = timersIn(rows).filter(({ due }) => due > 0 && due < lateBefore);
      const waiting = rows.length - parked.length;
      return { waiting, parked: parked.length, late: late.length, lastParked: parked.at(-1), latest: late[0] };
    },
    async countJobs(type) {
      const rows = use().jobs.list({ type, key: null, status: null, after: null, limit: LAST });
      return [...new Set(rows.map(({ name }) => name))].sort().map((name): JobCountRow => {
        const own = rows.filter((row) => row.name === name);
        const errors = own.flatMap(({ error }) => error ?? []);
        const times = own.flatMap(({ failedAt }) => failedAt ?? []).sort((one, other) => other - one);
        const [failed, failedAt, error] = [times.length, times[0] ?? null, errors[0] ?? null];
        return { name, open: own.length - failed, retrying: errors.length - failed, failed, failedAt, error };
      });
    },
    async keysFrom(type, first, limit) {
      const tables = use();
      const exact = tables.stateOf({ type, key: first }) === undefined ? [] : [first];
      return [...exact, ...tables.keys(type, first, limit - exact.length)];
    },
    async entity(ref, limit) {
      const tables = use();
      const rows = tables.castsOfType(ref.type).filter(({ key }) => key === ref.key);
      return {
        row: tables.stateOf(ref),
        casts: rows.filter((row) => row.timer === null && !isParked(row)).slice(0, limit),
        timers: timersIn(rows).slice(0, limit),
        parked: rows.filter(isParked).slice(0, limit),
      };
    },
    parked: async (type, first, last, limit) =>
      use().parked((row) => row.type === type && row.id <= last, first - 1, limit),
  };
}
