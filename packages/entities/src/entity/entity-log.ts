/**
 * Numbers a loaded entity's entries. A turn knows an entry's number at once, but may yet be undone. So from its first
 * append until it ends the turn _holds_ the log, and the entity's jobs wait to append, or their numbers could follow a gap.
 */

import { BeamishError } from "@beamish/actors";
import { wallTime } from "@beamish/actors/util";
import type { NewEntry, Tail } from "../store/logs.ts";
import type { EntityRef } from "../store/refs.ts";

export class EntityLog {
  /** The last number that has been committed, and the last that is on its way there. */
  committed: number;
  last: number;
  isHeld = false;
  private time: number;
  private waiting: (() => void)[] | null = null;

  constructor({ seq, time }: Tail) {
    this.committed = this.last = seq;
    this.time = time;
  }

  /** Whether the store couldn't say where it ends. */
  get isDamaged(): boolean {
    return !Number.isSafeInteger(this.last);
  }

  damage(subject: string): BeamishError {
    return new BeamishError("unreadable", `${subject} can't append, as the end of its log is damaged`);
  }

  /** An entry that follows `ahead` others which aren't yet counted in `last`. */
  entryFor({ type, key }: EntityRef, version: number, entry: string, ahead: number): NewEntry {
    this.time = Math.max(Math.floor(wallTime()), this.time);
    return { type, key, seq: this.last + ahead + 1, time: this.time, version, size: entry.length, entry };
  }

  onceFree(resume: () => void): void {
    this.waiting ??= [];
    this.waiting.push(resume);
  }

  release(): void {
    const { waiting } = this;
    this.isHeld = false;
    this.waiting = null;
    if (waiting !== null) for (const resume of waiting) resume();
  }
}
