import { NOTHING } from "./backlog.ts";

export function typeOf(message: unknown): unknown {
  return (message as { type?: unknown } | null | undefined)?.type;
}

/** No place. */
export const NOWHERE = -1;
const FEWEST_GAPS_TO_CLOSE = 32;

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
  private messages: unknown[];
  private nextOfType: number[];
  /** The places in use, gaps included, are from `start` up to `end`. */
  private start = 0;
  private end = 0;
  private readonly lanes = new Map<unknown, Lane>();
  /** Messages come in runs of one type. */
  private lastLane: Lane | null = null;

  /** Room for `expected` messages is made at once, as growing to it would set off the garbage collector. */
  constructor(expected: number) {
    this.messages = new Array(expected);
    this.nextOfType = new Array(expected);
  }

  add(message: unknown, type: unknown): void {
    const lane = this.lastLane !== null && this.lastLane.type === type ? this.lastLane : this.laneFor(type);
    const place = this.end++;
    this.messages[place] = message;
    this.nextOfType[place] = NOWHERE;
    if (lane.first === NOWHERE) lane.first = place;
    else this.nextOfType[lane.last] = place;
    lane.last = place;
    this.size++;
  }

  private laneFor(type: unknown): Lane {
    this.lastLane = this.lanes.get(type) ?? { type, first: NOWHERE, last: NOWHERE };
    this.lanes.set(type, this.lastLane);
    return this.lastLane;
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

  oldestMatching(matches: (message: unknown) => unknown): number {
    const { messages } = this;
    for (let place = this.oldest(); place < this.end; place++) {
      if (messages[place] !== NOTHING && matches(messages[place])) return place;
    }
    return NOWHERE;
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
    this.lastLane = null;
    for (let place = start; place < end; place++)
      if (messages[place] !== NOTHING) this.add(messages[place], types[place]);
  }
}
