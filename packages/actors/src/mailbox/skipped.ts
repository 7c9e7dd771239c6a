import { NOTHING } from "./backlog.ts";
import { typeOf } from "./envelope.ts";

/** A test whose answer for a message never changes, so that what has failed it once needn't be looked at again. */
export type Kind = (message: unknown) => boolean;

/** No place. */
export const NOWHERE = -1;
const FEWEST_GAPS_TO_CLOSE = 32;
const FIRST_CAPACITY = 8;
const GROWTH = 32;

/** The places of the messages of one type, chained through `nextOfType`. Some may be gaps by now. */
interface Lane {
  readonly type: unknown;
  first: number;
  last: number;
}

/**
 * Messages that a selective receive passed over, in order and indexed by type, so that none is passed over twice.
 * One that is taken leaves a gap, and the gaps are closed once they far outnumber the messages. Linked nodes would need
 * no closing, but made skipping a long mailbox several times as slow.
 */
export class Skipped {
  size = 0;
  /** Whether some were put here by other than a search, so that one that is under way has yet to see them. */
  hasUnsearched = false;
  private messages: unknown[] = new Array(FIRST_CAPACITY);
  private nextOfType: number[] = new Array(FIRST_CAPACITY);
  /** The places in use, gaps included, are from `start` up to `end`. */
  private start = 0;
  private end = 0;
  private readonly lanes = new Map<unknown, Lane>();
  /** Messages come in runs of one type. */
  private lastLane: Lane | null = null;
  /** For each kind that has been asked for, the place before which there is none of it. */
  private cursors: Map<Kind, number> | null = null;
  /** The places of `DOWN`s by their refs, for the messages before `upTo`. It is made by the first flush. */
  private downs: { readonly places: Map<unknown, number>; upTo: number } | null = null;

  /** `coming` is how many more the same search may pass over. */
  add(message: unknown, type: unknown, coming: number): void {
    if (this.end === this.messages.length) this.grow(coming);
    const lane = this.lastLane !== null && this.lastLane.type === type ? this.lastLane : this.laneFor(type);
    const place = this.end++;
    this.messages[place] = message;
    this.nextOfType[place] = NOWHERE;
    if (lane.first === NOWHERE) lane.first = place;
    else this.nextOfType[lane.last] = place;
    lane.last = place;
    this.size++;
  }

  /**
   * Large steps, as many small ones would set off the garbage collector. But never straight to the size of the mailbox:
   * a search that passes over one message must not cost as much as one that passes over all.
   */
  private grow(coming: number): void {
    const { end } = this;
    const capacity = end + Math.max(end, Math.min(coming + 1, end * GROWTH), FIRST_CAPACITY);
    this.messages.length = capacity;
    this.nextOfType.length = capacity;
  }

  private laneFor(type: unknown): Lane {
    this.lastLane = this.lanes.get(type) ?? { type, first: NOWHERE, last: NOWHERE };
    this.lanes.set(type, this.lastLane);
    return this.lastLane;
  }

  /** The oldest, with any gaps among them. */
  glimpse(limit: number): unknown[] {
    return this.messages.slice(this.start, Math.min(this.end, this.start + limit));
  }

  /** Any other place that was found before this is void afterwards. */
  remove(place: number): unknown {
    const message = this.messages[place];
    this.messages[place] = NOTHING;
    const gaps = this.end - --this.size;
    if (gaps > this.size * 3 && gaps >= FEWEST_GAPS_TO_CLOSE) this.closeGaps();
    return message;
  }

  /** There must be one. */
  oldest(): number {
    while (this.messages[this.start] === NOTHING) this.start++;
    return this.start;
  }

  oldestOfTypes(types: readonly unknown[]): number {
    let oldest = NOWHERE;
    for (const type of types) {
      const lane = this.lanes.get(type);
      if (lane === undefined) continue;
      while (lane.first !== NOWHERE && this.messages[lane.first] === NOTHING) lane.first = this.after(lane.first);
      if (lane.first !== NOWHERE && (oldest === NOWHERE || lane.first < oldest)) oldest = lane.first;
    }
    return oldest;
  }

  /** Only messages of `kind` are looked at, if one is given. */
  oldestMatching(matches: (message: unknown) => unknown, kind: Kind | null): number {
    const { messages } = this;
    for (let place = kind === null ? this.oldest() : this.firstOfKind(kind); place < this.end; place++) {
      const message = messages[place];
      if (message !== NOTHING && (kind === null || kind(message)) && matches(message)) return place;
    }
    return NOWHERE;
  }

  private firstOfKind(kind: Kind): number {
    const { messages, end } = this;
    this.cursors ??= new Map();
    let place = this.cursors.get(kind) ?? 0;
    while (place < end && (messages[place] === NOTHING || !kind(messages[place]))) place++;
    this.cursors.set(kind, place);
    return place;
  }

  placeOfDown(ref: unknown): number {
    const { messages } = this;
    this.downs ??= { places: new Map(), upTo: 0 };
    const { downs } = this;
    for (; downs.upTo < this.end; downs.upTo++) {
      const its = refOfDown(messages[downs.upTo]);
      if (its !== undefined && !downs.places.has(its)) downs.places.set(its, downs.upTo);
    }
    const place = downs.places.get(ref);
    downs.places.delete(ref);
    return place === undefined || messages[place] === NOTHING ? NOWHERE : place;
  }

  private after(place: number): number {
    return this.nextOfType[place] as number;
  }

  private closeGaps(): void {
    const { messages, start, end } = this;
    const types = new Array(end);
    for (const { type, first } of this.lanes.values()) {
      for (let place = first; place !== NOWHERE; place = this.after(place)) types[place] = type;
    }
    this.messages = new Array(this.size);
    this.nextOfType = new Array(this.size);
    this.size = this.start = this.end = 0;
    this.lanes.clear();
    this.lastLane = this.cursors = this.downs = null;
    for (let place = start; place < end; place++)
      if (messages[place] !== NOTHING) this.add(messages[place], types[place], 0);
  }
}

export function refOfDown(message: unknown): unknown {
  return typeOf(message) === "DOWN" ? (message as { ref?: unknown }).ref : undefined;
}
