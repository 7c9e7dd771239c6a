/** One call of `follow`. It holds a bounded run of entries, and has its feed read the store for what it has missed. */

import type { Op } from "@beamish/actors";
import { type ExitHook, Operation, type Process, runningProcess } from "@beamish/actors/internal";
import { onAbort, Printable } from "@beamish/actors/util";
import type { LogFollower, StoredEntry } from "../log-types.ts";
import type { EntryRow } from "../store/logs.ts";
import type { Batch, Feed, Reader } from "./feed.ts";
import { entryOf } from "./pages.ts";

/** With this much in hand it takes no more. All followers of a key share each batch. */
const MOST_BATCHES = 256;
const MOST_BYTES = 256 * 1024;

type Result = IteratorResult<StoredEntry, undefined>;

class Next extends Operation<Result> {
  private readonly place: Place;

  constructor(place: Place) {
    super();
    this.place = place;
  }

  protected override describe(): string {
    return `The wait for an entry of ${this.place.entity}`;
  }

  /** A generator has no loop whose end would say that it has stopped following. So its process's exit does. */
  override [Symbol.iterator](): Iterator<never, Result, unknown> {
    this.place.endWith(runningProcess());
    return this;
  }
}

/** How far a follower has come, which is all that its feed sees of it. */
class Place implements Reader, ExitHook {
  readonly entity: string;
  position: number | undefined;
  hasBegun = false;
  private readonly open: () => Feed;
  private feed: Feed | null = null;
  private batches: Batch[] = [];
  /** Of the next entry, in the first batch. */
  private index = 0;
  private bytes = 0;
  private readonly waits: Next[] = [];
  private isOver = false;
  /** Until a `next` has been failed with it. */
  private failure: { readonly error: unknown } | null = null;
  private readonly signal: AbortSignal | undefined;
  private owner: Process | null = null;
  private stopListening: (() => void) | undefined;

  constructor(entity: string, after: number | undefined, signal: AbortSignal | undefined, open: () => Feed) {
    this.entity = entity;
    this.position = after;
    this.signal = signal;
    this.open = open;
  }

  next(): Next {
    const wait = new Next(this);
    this.waits.push(wait);
    if (this.feed === null && !this.isOver) this.begin();
    this.advance();
    return wait;
  }

  /** Not before the first `next`, so that a follower that nobody uses holds nothing. */
  private begin(): void {
    const { signal } = this;
    this.isOver = signal?.aborted === true;
    if (this.isOver) return;
    this.stopListening = signal && onAbort(signal, () => this.end());
    this.feed = this.open();
    this.feed.join(this);
  }

  endWith(process: Process | null): void {
    if (process === this.owner || this.isOver) return;
    this.owner?.unwatch(this);
    this.owner = process;
    process?.watch(this);
  }

  onExit(): void {
    this.end();
  }

  offer(batch: Batch): void {
    const { rows } = batch;
    const skipped = (this.position as number) + 1 - (rows[0]?.seq ?? Infinity);
    const hasRoom = this.batches.length < MOST_BATCHES && this.bytes < MOST_BYTES;
    if (!this.hasBegun || !hasRoom || skipped < 0 || skipped >= rows.length) return;
    this.batches.push(skipped === 0 ? batch : { rows: rows.slice(skipped), bytes: batch.bytes });
    this.bytes += batch.bytes;
    this.position = (rows.at(-1) as EntryRow).seq;
  }

  advance(): void {
    const { waits, feed } = this;
    while (waits.length > 0) {
      // One that has lost a race is no longer pending, and consumes nothing.
      if (waits[0]?.pending && !this.isOver && this.batches.length === 0) {
        if (!this.hasBegun || (this.position as number) < (feed as Feed).last) feed?.catchUp(this);
        return;
      }
      const wait = waits.shift() as Next;
      if (wait.pending) this.answer(wait);
    }
  }

  private answer(wait: Next): void {
    const { failure } = this;
    this.failure = null;
    try {
      if (failure !== null) wait.reject(failure.error);
      else if (this.isOver) wait.resolve({ done: true, value: undefined });
      else wait.resolve({ done: false, value: entryOf(this.entity, this.take()) });
    } catch (error) {
      this.end();
      wait.reject(error);
    }
  }

  private take(): EntryRow {
    const { rows, bytes } = this.batches[0] as Batch;
    const row = rows[this.index++] as EntryRow;
    if (this.index === rows.length) {
      this.batches.shift();
      this.index = 0;
      this.bytes -= bytes;
    }
    return row;
  }

  fail(error: unknown): void {
    this.close({ error });
  }

  end(): void {
    this.close(null);
  }

  private close(failure: Place["failure"]): void {
    this.failure = failure;
    this.isOver = true;
    this.batches = [];
    this.stopListening?.();
    this.owner?.unwatch(this);
    this.feed?.leave(this);
    this.feed = null;
    this.advance();
  }
}

export class Follower extends Printable implements LogFollower {
  // Truly private, so that one that is logged doesn't show the whole runtime.
  readonly #place: Place;

  constructor(entity: string, after: number | undefined, signal: AbortSignal | undefined, open: () => Feed) {
    super();
    this.#place = new Place(entity, after, signal, open);
  }

  next(): Op<Result> {
    return this.#place.next();
  }

  return(): Op<Result> {
    this.#place.end();
    return this.#place.next();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  toString(): string {
    return `Follower of ${this.#place.entity}`;
  }
}
