/**
 * Counts the runs of a stored cast that never came to an end: it took the program down, or hung until a stop. Such a
 * run can commit nothing, so it is counted in advance, with a _mark_ in the cast's row that its outcome replaces.
 *
 * A mark costs a commit, so only two kinds of run get one: those that are still going when their shard begins to
 * leave, and those of _suspects_, the casts that may have been running when the shard's last owner died.
 */

import type { CastRow } from "../store/store.ts";
import { Effects } from "./effects.ts";
import type { Retry } from "./settings.ts";

const MARK = /^begun (\d+) times?, and never finished$/;
/** One crash or deploy must not park what has only one attempt, and many attempts must not mean as many outages. */
export const FEWEST_RUNS = 3;
const MOST_RUNS = 8;
const NARROWING = 8;
const MOST_SURVIVED = 10_000;

const textOf = (runs: number): string => `begun ${runs} time${runs === 1 ? "" : "s"}, and never finished`;

/** How many runs in a row have been counted. */
export function unfinishedRuns({ error }: CastRow): number {
  return error === null ? 0 : Number(MARK.exec(error)?.[1] ?? 0);
}

export function runsLeft(row: CastRow, { attempts }: Retry): number {
  return Math.min(Math.max(attempts, FEWEST_RUNS), MOST_RUNS) - unfinishedRuns(row);
}

/** How many suspects may run at once with this one. Its last run is alone, and one death slows nothing down. */
export function groupSizeOf(row: CastRow, retry: Retry): number {
  return unfinishedRuns(row) === 0 ? Infinity : groupSizeFor(runsLeft(row, retry));
}

export const groupSizeFor = (runsLeft: number): number => NARROWING ** (runsLeft - 1);

/** Counts the run that is under way, or is about to be. It leaves `attempts` alone, which is for those that threw. */
export function markOf(row: CastRow): Effects {
  const { id, timer, attempts, due } = row;
  const error = textOf(unfinishedRuns(row) + 1);
  return Object.assign(new Effects(), { failure: { id, timer, attempts, due, error, parkedAt: null } });
}

/**
 * The suspects that this `Entities` has marked. If one comes back with a mark, that run has ended no program: its shard
 * was lost, or its commit failed. So it is taken off the count.
 */
export class Survived {
  private readonly ids = new Set<number>();

  add({ id }: CastRow): void {
    // Nearly all are handled, and never come back.
    if (this.ids.size >= MOST_SURVIVED) this.ids.clear();
    this.ids.add(id);
  }

  discount(row: CastRow): CastRow {
    const runs = unfinishedRuns(row);
    return runs > 0 && this.ids.has(row.id) ? { ...row, error: textOf(runs - 1) } : row;
  }
}

/** What a shard's last owner may have been running when it died. */
export class Suspects {
  private readonly since: number;
  private lastId: number | undefined;

  constructor(since: number) {
    this.since = since;
  }

  /** `lastId` is the highest in the store, as of the read that found the cast. */
  includes({ id, due }: CastRow, lastId: number): boolean {
    this.lastId ??= lastId;
    return id <= this.lastId && due <= this.since;
  }
}
