import type { Op, WaitOptions } from "@beamish/actors";

/** What `defineLog` takes. Without either limit, a log keeps everything. */
export interface LogSpec {
  /** Past this many for one key, the oldest are removed in the background. */
  readonly maxEntries?: number | undefined;
  /** Entries that are older than this many milliseconds are removed in the background. */
  readonly maxAge?: number | undefined;
}

/** What `defineLog` makes. Give it as an entity's `log`. */
export interface LogDefinition<Entry = unknown> {
  /** Carries `Entry` for the compiler; absent at run time. */
  readonly "~log": Entry;
}

/** One entry of a key's log. */
export interface StoredEntry<Entry = unknown> {
  /** Its number. A key's entries count from 1, with no gap, and no number is used twice. */
  readonly seq: number;
  /** When it was appended, in milliseconds since 1970. It is never earlier than that of the entry before. */
  readonly time: number;
  /** A copy of what was appended. */
  readonly entry: Entry;
}

/** Which page of a log to give. With neither `before` nor `after`, it is the newest. */
export interface HistoryOptions extends WaitOptions {
  /** The page ends just before the entry with this number. */
  readonly before?: number | undefined;
  /** The page begins just after the entry with this number, or with the oldest that is kept. */
  readonly after?: number | undefined;
  /** The most entries on the page: 100 by default, and 10,000 at most. A page also ends once it has 16 MiB. */
  readonly limit?: number | undefined;
}

/** What `history` gives. */
export interface HistoryPage<Entry = unknown> {
  /** Oldest first, whichever way the pages go. */
  readonly entries: StoredEntry<Entry>[];
  /** For the next page, pass it as `after` if this one had that, and otherwise as `before`. `undefined` on the last. */
  readonly next: number | undefined;
}

/** What `follow` takes. */
export interface FollowOptions {
  /** The number of the last entry that isn't wanted. Without it, the first is the oldest that is kept. */
  readonly after?: number | undefined;
  /** Aborting it ends the loop, with no error. */
  readonly signal?: AbortSignal | undefined;
}

/** What `follow` gives. Use it in `for await`, or `yield*` its `next()` in a generator. */
export interface LogFollower<Entry = unknown> {
  /** Waits for the next entry. */
  next(): Op<IteratorResult<StoredEntry<Entry>, undefined>>;
  /** Stops following, as a `break` does. */
  return(): Op<IteratorResult<StoredEntry<Entry>, undefined>>;
  /** Gives itself. */
  [Symbol.asyncIterator](): LogFollower<Entry>;
}
