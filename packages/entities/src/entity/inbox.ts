/**
 * What an entity knows of its stored casts. They come only from the store, a page at a time, and the next page is read
 * only when the last has been handled and committed. So none is handled twice, and few are in memory.
 */

import type { CastRow, Found, Reads } from "../store/store.ts";
import type { Effects } from "./effects.ts";

/** What one read has found for an entity. */
export interface Page extends Pick<Found, "lastId">, Pick<Reads, "now" | "limit"> {
  readonly announcement: number;
  readonly casts: readonly CastRow[];
  readonly timers: readonly CastRow[];
}

const CHANGES_BETWEEN_TIDYING = 100;

export class Inbox {
  /** Rises whenever the store may have more. An entity that is new has yet to look. */
  announced = 1;
  /** The last announcement whose casts have all been passed to the entity's process. */
  covered = 0;
  /** How many of the page are yet to be handled and committed. */
  outstanding = 0;
  /** Whether a plain cast of this page has failed, so that those behind it must wait. */
  isBlocked = false;
  /** The timers that have been set or cancelled since the page was read, with the number of the change. Null is all. */
  private changedTimers: Map<string | null, number> | null = null;
  /** The first page of a backlog. Calls from before it wait for what was stored by then, and not for all that follows. */
  private horizon: Pick<Page, "announcement" | "lastId" | "now"> | null = null;
  private lastChange = 0;
  private lastCommitted = 0;

  get wantsPage(): boolean {
    return this.covered < this.announced && this.outstanding === 0;
  }

  /** Gives the announcement that the page will cover. */
  beginRead(): number {
    this.isBlocked = false;
    this.forgetCommitted();
    return this.announced;
  }

  /** Gives the casts to handle now, and the time that the rest must be put off to, if they wait behind a failed one. */
  take({ announcement, casts, timers, lastId, now, limit }: Page): [CastRow[], number | null] {
    const waiting = casts.findIndex(({ due }) => due > now);
    const ready = waiting === -1 ? casts : casts.slice(0, waiting);
    const lastCast = ready.length === limit || waiting > 0 ? ready.at(-1) : undefined;
    const lastTimer = timers[limit - 1];
    const horizon = this.horizon ?? { announcement, lastId, now };
    const isReached = (lastCast?.id ?? Infinity) > horizon.lastId && (lastTimer?.due ?? Infinity) > horizon.now;
    if (isReached) this.covered = horizon.announcement;
    this.horizon = isReached ? null : horizon;
    if (lastCast === undefined && lastTimer === undefined) this.covered = announcement;
    else this.announced++;

    const until = waiting === 0 ? (casts[0] as CastRow).due : null;
    // Left as due, they would wake the entity again and again.
    const needsDelay = until !== null && (casts.length === limit || casts.some(({ due }) => due < until));
    return [[...ready, ...timers], needsDelay ? until : null];
  }

  /** Whether a cast of the page must be left, as things have changed since it was read. */
  isStale({ timer }: CastRow): boolean {
    if (timer === null) return this.isBlocked;
    return this.changedTimers !== null && (this.changedTimers.has(timer) || this.changedTimers.has(null));
  }

  /** Gives the number to pass to `noteCommitted`. */
  noteTimers({ timers, clearsTimers }: Effects): number {
    this.changedTimers ??= new Map();
    this.lastChange++;
    if (clearsTimers) this.changedTimers.set(null, this.lastChange);
    for (const name of timers?.keys() ?? []) this.changedTimers.set(name, this.lastChange);
    return this.lastChange;
  }

  noteCommitted(change: number): void {
    this.lastCommitted = change;
    if (change === this.lastChange || change % CHANGES_BETWEEN_TIDYING === 0) this.forgetCommitted();
  }

  /** The next page will show those changes itself. */
  private forgetCommitted(): void {
    if (this.outstanding > 0) return;
    for (const [name, change] of this.changedTimers ?? []) {
      if (change <= this.lastCommitted) this.changedTimers?.delete(name);
    }
  }
}
