/**
 * One followed key on this node. Its followers share what the owner sends, and the pages that they have to read.
 *
 * The store is the truth, and news from the owner only spares a read. News can be missed between two subscriptions, so
 * after each begins the feed reads where the log ends. A follower takes only the entry that is next for it, so it doesn't
 * matter which way an entry comes, or how often.
 */

import { BeamishError } from "@beamish/actors";
import type { Operation } from "@beamish/actors/internal";
import { hasCode } from "@beamish/actors/util";
import { escapeText } from "../format/text.ts";
import type { News } from "../routing/protocol.ts";
import { bytesOf, type EntryRow, type LogPage, type PageQuery } from "../store/logs.ts";
import { pastTheEnd } from "./pages.ts";

const ENTRIES_IN_A_PAGE = 256;
const BYTES_IN_A_PAGE = 128 * 1024;
const MOST_BYTES_MEANWHILE = 1024 * 1024;
/** What trying again won't cure. */
const LASTING = ["unreadable", "unsendable"] as const;

/** Entries with no gap between them. */
export interface Batch {
  readonly rows: readonly EntryRow[];
  readonly bytes: number;
}

/** What a feed needs of each follower. */
export interface Reader {
  readonly entity: string;
  /** The last entry that it has taken. Undefined if it is to begin with the oldest. */
  position: number | undefined;
  /** Whether the store has confirmed where it begins. Until then it takes nothing. */
  hasBegun: boolean;
  offer(batch: Batch): void;
  /** Hands out what it has been offered, or asks to catch up. */
  advance(): void;
  fail(error: unknown): void;
  end(): void;
}

/** What a feed needs of all the feeds of its type. */
export interface FeedHost {
  readonly type: string;
  read(query: PageQuery): Operation<LogPage>;
  /** It will be told to `resume`. */
  noteFailure(feed: Feed, error: unknown): void;
  remove(feed: Feed): void;
}

export class Feed {
  readonly key: string;
  readonly readers = new Set<Reader>();
  /** The highest number that is known to have been committed. */
  last = 0;
  private readonly host: FeedHost;
  /** Those that wait for a page, longest first. */
  private behind: Set<Reader> | null = null;
  private mayHaveMissed = false;
  private isPaused = false;
  private reading: Operation<LogPage> | null = null;
  /** The news since that read began. Without it, a follower of a busy key would always be one read behind. */
  private meanwhile: { readonly batches: Batch[]; bytes: number } | null = null;

  constructor(host: FeedHost, key: string) {
    this.host = host;
    this.key = key;
  }

  join(reader: Reader): void {
    this.readers.add(reader);
  }

  leave(reader: Reader): void {
    this.readers.delete(reader);
    this.behind?.delete(reader);
    if (this.readers.size > 0) return;
    this.host.remove(this);
    this.reading?.cancel("nobody follows it");
  }

  noteSubscribed(): void {
    this.mayHaveMissed = true;
    this.read();
  }

  noteNews({ last, rows }: News): void {
    const batch = { rows, bytes: bytesOf(rows) };
    this.last = Math.max(this.last, last);
    if (this.reading !== null) {
      this.meanwhile ??= { batches: [], bytes: 0 };
      this.meanwhile.bytes += batch.bytes;
      if (this.meanwhile.bytes <= MOST_BYTES_MEANWHILE) this.meanwhile.batches.push(batch);
    }
    for (const reader of this.readers) reader.offer(batch);
    this.advanceAll(this.readers);
  }

  catchUp(reader: Reader): void {
    this.behind ??= new Set();
    this.behind.add(reader);
    this.read();
  }

  resume(): void {
    this.isPaused = false;
    this.read();
  }

  /** All that are behind ask before any page is read, so that they share it. */
  private advanceAll(readers: Iterable<Reader>): void {
    const { isPaused } = this;
    this.isPaused = true;
    for (const reader of readers) reader.advance();
    this.isPaused = isPaused;
    this.read();
  }

  private read(): void {
    const isWanted = this.mayHaveMissed || (this.behind?.size ?? 0) > 0;
    if (!isWanted || this.reading !== null || this.isPaused || this.readers.size === 0) return;
    // Only these may use it. One that comes later may know of entries, or of a delete, that it doesn't show.
    const askers = [...(this.behind ?? [])];
    const [cursor, limit] = askers.length === 0 ? [0, 0] : [cursorFor(askers), ENTRIES_IN_A_PAGE];
    const { last, host, mayHaveMissed } = this;
    const key = escapeText(this.key);
    const reading = host.read({ type: host.type, key, cursor, direction: "after", limit, bytes: BYTES_IN_A_PAGE });
    this.mayHaveMissed = false;
    this.reading = reading;
    reading.onSettled(() => {
      const meanwhile = this.meanwhile?.batches ?? [];
      this.meanwhile = null;
      if (reading.fulfilled) this.takePage(reading.result as LogPage, cursor, askers, last, meanwhile);
      else this.noteFailure(reading.result, mayHaveMissed);
    });
  }

  private takePage(page: LogPage, cursor: number, askers: Reader[], known: number, meanwhile: Batch[]): void {
    const hasGrown = page.last > this.last;
    this.last = Math.max(this.last, page.last);
    if (page.last < known) this.noteLoss(page.last);
    const batch = batchOf(page.rows);
    const first = batch.rows[0]?.seq ?? page.last + 1;
    const served = askers.filter((reader) => {
      const position = reader.position ?? 0;
      const isCovered = position >= first - 1 && position < first + batch.rows.length && reader.position !== undefined;
      return this.readers.has(reader) && (position === cursor || isCovered);
    });
    for (const reader of served) {
      reader.position ??= first - 1;
      const error = errorFor(reader, first, page.last);
      reader.hasBegun = true;
      this.behind?.delete(reader);
      if (error !== undefined) reader.fail(error);
      else for (const each of [batch, ...meanwhile]) reader.offer(each);
    }
    for (const reader of askers) if (reader.hasBegun && reader.position === this.last) this.behind?.delete(reader);
    if (this.behind?.size === 0) this.behind = null;
    this.reading = null;
    this.advanceAll(hasGrown ? this.readers : served);
  }

  /** The store has gone back, as after a failover to a replica that was behind. It will use those numbers again. */
  private noteLoss(last: number): void {
    this.last = last;
    this.mayHaveMissed = true;
    for (const reader of this.readers) {
      if (!reader.hasBegun || (reader.position as number) <= last) continue;
      const what = `it had come to entry ${reader.position}, but the store has lost those after ${last}`;
      reader.fail(new BeamishError("truncated", `Following ${reader.entity} failed: ${what}`));
    }
  }

  private noteFailure(error: unknown, mayHaveMissed: boolean): void {
    this.reading = null;
    this.mayHaveMissed ||= mayHaveMissed;
    this.isPaused = true;
    if (LASTING.some((code) => hasCode(error, code))) for (const reader of this.readers) reader.fail(error);
    if (this.readers.size > 0) this.host.noteFailure(this, error);
  }
}

/** That of the one which has waited longest, or a little earlier if that serves others too. */
function cursorFor(askers: readonly Reader[]): number {
  const wanted = askers[0]?.position ?? 0;
  let cursor = wanted;
  for (const { position = 0 } of askers)
    if (position > wanted - ENTRIES_IN_A_PAGE / 2) cursor = Math.min(cursor, position);
  return cursor;
}

/** Someone may have deleted a row by hand. Then the next page begins with the gap, and says so. */
function batchOf(all: readonly EntryRow[]): Batch {
  const gap = all.findIndex(({ seq }, index) => seq !== (all[0] as EntryRow).seq + index);
  const rows = gap === -1 ? all : all.slice(0, gap);
  return { rows, bytes: bytesOf(rows) };
}

/** `first` is the entry that follows the reader's position in the store. */
function errorFor({ entity, position = 0, hasBegun }: Reader, first: number, last: number): BeamishError | undefined {
  if (position > last && !hasBegun) return pastTheEnd("follow: after", position, entity, last);
  if (position + 1 >= first) return undefined;
  const what = `it needs entry ${position + 1}, but those before ${first} have been removed`;
  return new BeamishError("truncated", `Following ${entity} failed: ${what}`);
}
