import { NOTHING } from "./backlog.ts";

export function typeOf(message: unknown): unknown {
  return (message as { type?: unknown } | null | undefined)?.type;
}

/** Where the messages of one type are. Those before `next` are gone, and later ones may be. */
interface Lane {
  readonly type: unknown;
  places: number[];
  next: number;
}

/** No place. */
export const NOWHERE = -1;
const FEWEST_GAPS_TO_CLOSE = 32;

/**
 * Messages that a selective receive passed over, in order and indexed by type, so that none is passed over twice.
 * One that is taken leaves a gap, and the gaps are closed once they outnumber the messages. Linked nodes would need no
 * closing, but made skipping a long mailbox ten times as slow.
 */
export class Skipped {
  size = 0;
  private messages: unknown[] = [];
  /** Everything before it is a gap. */
  private first = 0;
  private readonly lanes = new Map<unknown, Lane>();
  /** Messages come in runs of one type. */
  private lastLane: Lane | null = null;

  add(message: unknown, type: unknown): void {
    if (this.lastLane === null || this.lastLane.type !== type) this.lastLane = this.laneFor(type);
    this.lastLane.places.push(this.messages.push(message) - 1);
    this.size++;
  }

  private laneFor(type: unknown): Lane {
    const lane = this.lanes.get(type) ?? { type, places: [], next: 0 };
    this.lanes.set(type, lane);
    return lane;
  }

  /** Any other place that was found before this is void afterwards. */
  remove(place: number): unknown {
    const message = this.messages[place];
    this.messages[place] = NOTHING;
    const gaps = this.messages.length - --this.size;
    if (gaps > this.size && gaps >= FEWEST_GAPS_TO_CLOSE) this.closeGaps();
    return message;
  }

  /** There must be one. */
  oldest(): number {
    while (this.messages[this.first] === NOTHING) this.first++;
    return this.first;
  }

  oldestOfTypes(types: readonly unknown[]): number {
    let oldest = Infinity;
    for (const type of types) {
      const lane = this.lanes.get(type);
      if (lane === undefined) continue;
      const { places } = lane;
      while (lane.next < places.length && this.messages[places[lane.next] as number] === NOTHING) lane.next++;
      oldest = Math.min(oldest, places[lane.next] ?? Infinity);
    }
    return oldest === Infinity ? NOWHERE : oldest;
  }

  oldestMatching(matches: (message: unknown) => unknown): number {
    const { messages } = this;
    for (let place = this.oldest(); place < messages.length; place++) {
      if (messages[place] !== NOTHING && matches(messages[place])) return place;
    }
    return NOWHERE;
  }

  private closeGaps(): void {
    const kept: unknown[] = [];
    const moved = this.messages.map((message) => (message === NOTHING ? NOWHERE : kept.push(message) - 1));
    for (const lane of this.lanes.values()) {
      lane.places = lane.places.map((place) => moved[place] as number).filter((place) => place !== NOWHERE);
      lane.next = 0;
      if (lane.places.length === 0) this.lanes.delete(lane.type);
    }
    this.messages = kept;
    this.first = 0;
    this.lastLane = null;
  }
}
