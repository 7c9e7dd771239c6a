import { PagedList } from "../base/paged-list.ts";
import { NOTHING } from "./backlog.ts";
import { typeOf } from "./envelope.ts";

/** A test whose answer for a message never changes, so that what has failed it once needn't be looked at again. */
export type Kind = (message: unknown) => boolean;

/** No place. */
export const NOWHERE = -1;
const FEWEST_GAPS_TO_CLOSE = 32;

/** The places of the messages of one type, linked through `nextOfType`. Some may be gaps by now. */
interface Chain {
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
  private messages = new PagedList<unknown>();
  private nextOfType = new PagedList<number>();
  /** There are only gaps before this place. */
  private start = 0;
  private readonly chains = new Map<unknown, Chain>();
  /** Messages come in runs of one type. */
  private lastChain: Chain | null = null;
  /** For each kind that has been asked for, the place before which there is none of it. */
  private cursors: Map<Kind, number> | null = null;
  /** The places of `DOWN`s by their refs, for the messages before `upTo`. It is made by the first flush. */
  private downs: { readonly places: Map<unknown, number>; upTo: number } | null = null;

  private get end(): number {
    return this.messages.length;
  }

  add(message: unknown, type: unknown): void {
    const chain = this.lastChain !== null && this.lastChain.type === type ? this.lastChain : this.chainFor(type);
    const place = this.end;
    this.messages.push(message);
    this.nextOfType.push(NOWHERE);
    if (chain.first === NOWHERE) chain.first = place;
    else this.nextOfType.set(chain.last, place);
    chain.last = place;
    this.size++;
  }

  private chainFor(type: unknown): Chain {
    this.lastChain = this.chains.get(type) ?? { type, first: NOWHERE, last: NOWHERE };
    this.chains.set(type, this.lastChain);
    return this.lastChain;
  }

  /** The oldest, with any gaps among them. */
  glimpse(limit: number): unknown[] {
    const { messages, start, end } = this;
    return Array.from({ length: Math.min(end - start, limit) }, (_, offset) => messages.get(start + offset));
  }

  /** Any other place that was found before this is void afterwards. */
  remove(place: number): unknown {
    const message = this.messages.get(place);
    this.messages.set(place, NOTHING);
    const gaps = this.end - --this.size;
    if (gaps > this.size * 3 && gaps >= FEWEST_GAPS_TO_CLOSE) this.closeGaps();
    return message;
  }

  /** There must be one. */
  oldest(): number {
    while (this.messages.get(this.start) === NOTHING) this.start++;
    return this.start;
  }

  oldestOfTypes(types: readonly unknown[]): number {
    let oldest = NOWHERE;
    for (const type of types) {
      const chain = this.chains.get(type);
      if (chain === undefined) continue;
      while (chain.first !== NOWHERE && this.messages.get(chain.first) === NOTHING)
        chain.first = this.after(chain.first);
      if (chain.first !== NOWHERE && (oldest === NOWHERE || chain.first < oldest)) oldest = chain.first;
    }
    return oldest;
  }

  /** Only messages of `kind` are looked at, if one is given. */
  oldestMatching(matches: (message: unknown) => unknown, kind: Kind | null): number {
    const { messages } = this;
    for (let place = kind === null ? this.oldest() : this.firstOfKind(kind); place < this.end; place++) {
      const message = messages.get(place);
      if (message !== NOTHING && (kind === null || kind(message)) && matches(message)) return place;
    }
    return NOWHERE;
  }

  private firstOfKind(kind: Kind): number {
    const { messages, end } = this;
    this.cursors ??= new Map();
    let place = this.cursors.get(kind) ?? 0;
    while (place < end && (messages.get(place) === NOTHING || !kind(messages.get(place)))) place++;
    this.cursors.set(kind, place);
    return place;
  }

  placeOfDown(ref: unknown): number {
    const { messages } = this;
    this.downs ??= { places: new Map(), upTo: 0 };
    const { downs } = this;
    for (; downs.upTo < this.end; downs.upTo++) {
      const its = refOfDown(messages.get(downs.upTo));
      if (its !== undefined && !downs.places.has(its)) downs.places.set(its, downs.upTo);
    }
    const place = downs.places.get(ref);
    downs.places.delete(ref);
    return place === undefined || messages.get(place) === NOTHING ? NOWHERE : place;
  }

  private after(place: number): number {
    return this.nextOfType.get(place);
  }

  private closeGaps(): void {
    const { messages, start, end } = this;
    const types = new Array(end);
    for (const { type, first } of this.chains.values()) {
      for (let place = first; place !== NOWHERE; place = this.after(place)) types[place] = type;
    }
    this.messages = new PagedList();
    this.nextOfType = new PagedList();
    this.size = this.start = 0;
    this.chains.clear();
    this.lastChain = this.cursors = this.downs = null;
    for (let place = start; place < end; place++)
      if (messages.get(place) !== NOTHING) this.add(messages.get(place), types[place]);
  }
}

export function refOfDown(message: unknown): unknown {
  return typeOf(message) === "DOWN" ? (message as { ref?: unknown }).ref : undefined;
}
