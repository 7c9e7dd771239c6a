/** What the observer needs of a database. It only reads, and may do so while a commit is under way. */

import { MOST_COUNTED } from "@beamish/actors/seams";
import type { EntityRef } from "./refs.ts";

/** Its payload may be cut short. */
export interface SeenCast {
  readonly id: number;
  readonly key: string;
  readonly request: string;
  readonly payload: string;
  readonly timer: string | null;
  readonly due: number;
  readonly attempts: number;
  readonly error: string | null;
  readonly parkedAt: number | null;
}

export interface CastCounts {
  readonly waiting: number;
  readonly parked: number;
  readonly late: number;
  /** The parked one with the highest id, and the timer that is most overdue. */
  readonly lastParked: SeenCast | undefined;
  readonly latest: SeenCast | undefined;
}

export interface JobCountRow {
  readonly name: string;
  readonly open: number;
  readonly retrying: number;
  readonly failed: number;
  readonly failedAt: number | null;
  readonly error: string | null;
}

export interface SeenEntity {
  readonly row: { readonly version: number; readonly state: string } | undefined;
  readonly casts: SeenCast[];
  readonly timers: SeenCast[];
  readonly parked: SeenCast[];
}

export interface Inspection {
  /** A timer is late if it was due before that time. One that is due at once has no time to be late for. */
  countCasts(type: string, lateBefore: number): Promise<CastCounts>;
  /** Their table must be there. */
  countJobs(type: string): Promise<JobCountRow[]>;
  /** In the order of their bytes, beginning with `first` itself. */
  keysFrom(type: string, first: string, limit: number): Promise<string[]>;
  /** `limit` is for each list. */
  entity(ref: EntityRef, limit: number): Promise<SeenEntity>;
  /** By id, with both ends included. */
  parked(type: string, first: number, last: number, limit: number): Promise<SeenCast[]>;
}

type Select = <Row>(sql: string, values: (string | number)[]) => Promise<Row[]>;
type NameTable = (table: "entities" | "casts" | "jobs") => string;

const CAST_COLUMNS = `id, key, request, substr(CAST(payload AS text), 1, 1000) AS payload, timer, due, attempts, error,
  parked_at AS "parkedAt"`;

/** In SQL that both databases take, with `?` for each value. */
export function sqlInspection(select: Select, nameOf: NameTable): Inspection {
  const casts = (which: string, order: string, limit: number, values: (string | number)[]): Promise<SeenCast[]> =>
    select(`SELECT ${CAST_COLUMNS} FROM ${nameOf("casts")} WHERE ${which} ORDER BY ${order} LIMIT ${limit}`, values);
  const count = (which: string): string =>
    `(SELECT count(*) FROM (SELECT 1 FROM ${nameOf("casts")} WHERE ${which} LIMIT ${MOST_COUNTED}) counted)`;
  const [isWaiting, isParked] = ["type = ? AND parked_at IS NULL", "type = ? AND parked_at IS NOT NULL"];
  const isLate = `${isWaiting} AND due > 0 AND due < ? AND timer IS NOT NULL`;
  // One at a time, so that a page takes no more than one connection of a pool from the entities.
  return {
    async countCasts(type, lateBefore) {
      const sql = `SELECT ${count(isWaiting)} AS waiting, ${count(isParked)} AS parked, ${count(isLate)} AS late`;
      const [counts] = (await select<CastCounts>(sql, [type, type, type, lateBefore])) as [CastCounts];
      const [lastParked] = counts.parked === 0 ? [] : await casts(isParked, "id DESC", 1, [type]);
      const [latest] = counts.late === 0 ? [] : await casts(isLate, "due, id", 1, [type, lateBefore]);
      return { ...counts, lastParked, latest };
    },
    countJobs: (type) =>
      select(
        `SELECT name, count(*) - count(failed_at) AS open, count(error) - count(failed_at) AS retrying,
          count(failed_at) AS failed, max(failed_at) AS "failedAt", max(error) AS error
        FROM (SELECT name, error, failed_at FROM ${nameOf("jobs")} WHERE type = ? LIMIT ${MOST_COUNTED}) counted
        GROUP BY name ORDER BY name`,
        [type],
      ),
    async keysFrom(type, first, limit) {
      const sql = `SELECT key FROM ${nameOf("entities")} WHERE type = ? AND key >= ? ORDER BY key LIMIT ${limit}`;
      return (await select<EntityRef>(sql, [type, first])).map(({ key }) => key);
    },
    async entity({ type, key }, limit) {
      const sql = `SELECT version, CAST(state AS text) AS state FROM ${nameOf("entities")} WHERE type = ? AND key = ?`;
      const [row] = await select<NonNullable<SeenEntity["row"]>>(sql, [type, key]);
      return {
        row,
        casts: await casts(`${isWaiting} AND key = ? AND timer IS NULL`, "id", limit, [type, key]),
        timers: await casts(`${isWaiting} AND key = ? AND timer IS NOT NULL`, "due, id", limit, [type, key]),
        parked: await casts(`${isParked} AND key = ?`, "id", limit, [type, key]),
      };
    },
    parked: (type, first, last, limit) =>
      casts(`${isParked} AND id >= ? AND id <= ?`, "id", limit, [type, first, last]),
  };
}

/** With `$1` and so on for each `?`, as PostgreSQL has them. One in the quoted name of a schema stays. */
export function numbered(sql: string): string {
  let count = 0;
  return sql.replace(/"[^"]*"|\?/g, (part) => (part === "?" ? `$${++count}` : part));
}
