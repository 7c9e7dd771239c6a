import type { Found } from "../store/store.ts";

const MOST_ENTITIES = 256;
const LONGEST_PAGE = 100;
/** Their turns all come before that of a call which arrives just after them. */
const MOST_CASTS = 1000;
/** What a read may bring if every state in it is as large as can be. */
const WORST_BYTES = 128 * 1024 * 1024;
const EASY_BYTES = 8 * 1024 * 1024;

/**
 * How much one read asks for. The size of what is stored isn't known until it has come, so this begins small, doubles
 * after an easy read, and halves after a heavy one. It starts again from the least after one that failed, which may
 * have been too heavy ever to succeed.
 */
export class ReadSize {
  private readonly mostEntities: number;
  private share = EASY_BYTES / WORST_BYTES;

  constructor(maxSize: number) {
    this.mostEntities = Math.min(WORST_BYTES / maxSize, MOST_ENTITIES);
  }

  get entities(): number {
    return Math.ceil(this.mostEntities * this.share);
  }

  /** How many casts to ask for each of so many entities. */
  pageFor(entities: number): number {
    return Math.ceil(Math.min(LONGEST_PAGE * this.share, MOST_CASTS / entities));
  }

  note({ states, casts, timers, replies }: Found): void {
    let bytes = 0;
    for (const row of states) bytes += row?.state?.length ?? 0;
    for (const row of replies) bytes += row?.reply?.length ?? 0;
    for (const rows of casts.concat(timers)) for (const { payload } of rows) bytes += payload?.length ?? 0;
    this.noteBytes(bytes);
  }

  noteBytes(bytes: number): void {
    if (bytes < EASY_BYTES) this.share = Math.min(this.share * 2, 1);
    else if (bytes > 4 * EASY_BYTES) this.share = Math.max(this.share / 2, 1 / MOST_ENTITIES);
  }

  noteFailure(): void {
    this.share = 1 / MOST_ENTITIES;
  }
}
