/**
 * Wakes the entities whose stored casts and timers are due. The store is the schedule: all that is kept here is the time
 * of the next look. It also deletes the replies that have expired.
 *
 * Only what is due goes by the wall clock, which may be set back or forward. Every other wait is on the steady one.
 */

import type { Op, Steps } from "@beamish/actors";
import { currentRuntime, type Process } from "@beamish/actors/internal";
import { wallTime } from "@beamish/actors/util";
import type { Settings } from "../entity/settings.ts";
import { shardOf } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import { type Connection, type DueCursor, type DueRow, FIRST_DUE, LAST } from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import type { StoreHealth } from "./health.ts";
import type { Shard } from "./shard.ts";
import type { StrandedWork } from "./stranded.ts";

const ROWS_IN_A_LOOK = 500;
const MOST_WAKING = 2500;
const JAMMED_MS = 1000;
const AFTER_FAILURE_MS = 1000;
const READ_CLOCK_EVERY_MS = 1000;
const SWEEP_EVERY_MS = 60_000;
const ROWS_IN_A_SWEEP = 2000;

export interface WakeupsListener {
  readonly settings: Settings;
  readonly health: StoreHealth;
  readonly stranded: StrandedWork;
  readonly isStopping: boolean;
  readonly types: ReadonlyMap<string, { readonly shards: readonly Shard[] }>;
}

/** One type's way through what is due. Types take turns, a page at a time, so that none waits for another's backlog. */
class Scan {
  readonly type: string;
  readonly shards: readonly Shard[];
  /** How many of its entities have been loaded for their casts, and have yet to deal with the first of them. */
  waking = 0;
  /** Whether another pass is to begin. */
  isWanted = false;
  /** Whether an entity has been left asleep for want of room. */
  hasPassedOver = false;
  /** When the wait for room is given up. */
  jamsAt = Infinity;
  /** Of the pass that is under way: its end, what is left of its page with the next row last, and its next page. */
  until = 0;
  rows: DueRow[] = [];
  after: DueCursor | undefined = undefined;

  constructor(type: string, shards: readonly Shard[]) {
    this.type = type;
    this.shards = shards;
  }

  abandon(): void {
    Object.assign(this, { rows: [], after: undefined, jamsAt: Infinity });
  }
}

export class Wakeups {
  private readonly host: WakeupsListener;
  private readonly clock = currentRuntime().clock;
  private readonly bell = new Bell();
  private readonly scans: ReadonlyMap<string, Scan>;
  /** Those that are waiting for room, or have passed over an entity. */
  private readonly crowded = new Set<Scan>();
  /** So that a backlog, as after downtime, goes through memory a part at a time, and leaves room for callers. */
  private readonly mostWaking: number;
  private waking = 0;
  private nextDue = 0;
  private nextPoll = -Infinity;
  private nextSweep = -Infinity;

  constructor(host: WakeupsListener) {
    this.host = host;
    this.scans = new Map([...host.types].map(([type, { shards }]) => [type, new Scan(type, shards)]));
    this.mostWaking = Math.min(Math.ceil(host.settings.maxLoaded / 4), MOST_WAKING);
  }

  /** Something is due at that time. */
  lookAt(time: number): void {
    if (time >= this.nextDue) return;
    this.nextDue = time;
    this.bell.ring();
  }

  /** Gives false if the key's shard isn't served here. */
  wake(type: string, key: string): boolean {
    const scan = this.scans.get(type);
    const shard = scan?.shards[shardOf(key)];
    if (scan === undefined || !shard?.isServing) return false;
    const loaded = shard.entities.get(key);
    if (loaded !== undefined) loaded.announce();
    else if (!this.hasRoom(scan)) {
      scan.hasPassedOver = true;
      this.crowded.add(scan);
    } else if (!this.host.isStopping) {
      const entity = shard.entityAt(key);
      this.waking++;
      scan.waking++;
      entity.isWaking = true;
      entity.advance();
    }
    return true;
  }

  /** A type always has its even share, however much of the room another has filled with handlers that hang. */
  private hasRoom({ waking }: Scan): boolean {
    return this.waking < this.mostWaking || waking < this.mostWaking / this.scans.size;
  }

  noteAwake(type: string): void {
    this.waking--;
    (this.scans.get(type) as Scan).waking--;
    for (const scan of this.crowded) {
      if (!this.hasRoom(scan)) continue;
      this.crowded.delete(scan);
      scan.isWanted ||= scan.hasPassedOver;
      scan.hasPassedOver = false;
      scan.jamsAt = Infinity;
      this.bell.ring();
    }
  }

  noteReplies(): void {
    if (this.clock.now() >= this.nextSweep) this.bell.ring();
  }

  *run(self: Process, connection: Connection): Steps {
    const { clock, host } = this;
    const scans = [...this.scans.values()];
    for (;;) {
      if (wallTime() >= this.nextDue || clock.now() >= this.nextPoll) {
        this.nextDue = Infinity;
        this.nextPoll = clock.now() + connection.pollInterval;
        for (const scan of scans) scan.isWanted = true;
      }
      const isLooking = scans.some(({ isWanted }) => isWanted);
      try {
        for (const scan of scans) yield* this.advance(self, connection, scan);
        yield* this.sweep(self, connection);
        if (isLooking) host.health.succeeded("timers");
      } catch (error) {
        host.health.failed("timers", error);
        for (const scan of scans) scan.abandon();
        this.nextPoll = clock.now() + AFTER_FAILURE_MS;
      }
      yield* this.bell.wait(self, this.timeToWait(connection, scans));
    }
  }

  private timeToWait({ pollInterval }: Connection, scans: readonly Scan[]): number {
    const time = this.clock.now();
    const next = Math.min(this.nextPoll, ...scans.map(({ rows, jamsAt }) => (rows.length > 0 ? jamsAt : Infinity)));
    const followsClock = this.nextDue !== Infinity && pollInterval !== Infinity;
    return Math.max(
      Math.ceil(Math.min(next - time, this.nextDue - wallTime(), followsClock ? READ_CLOCK_EVERY_MS : Infinity)),
      0,
    );
  }

  private *advance(self: Process, connection: Connection, scan: Scan): Steps {
    const isUnderWay = scan.rows.length > 0 || scan.after !== undefined;
    if (!isUnderWay && !scan.isWanted) return;
    const shards = scan.shards.filter(({ isServing }) => isServing).map(({ shard }) => shard);
    const ask = (after: DueCursor, until: number, limit: number): Op<DueRow[]> =>
      answerTo(
        self,
        shards.length === 0 ? Promise.resolve([]) : connection.due(scan.type, shards, after, until, limit),
      );
    if (!isUnderWay) {
      scan.isWanted = false;
      const [first] = yield* ask(FIRST_DUE, LAST, 1);
      scan.until = Math.floor(wallTime());
      if (first === undefined || first.due > scan.until) return this.lookAt(first?.due ?? Infinity);
    }
    if (scan.rows.length === 0) {
      const rows = yield* ask(scan.after ?? FIRST_DUE, scan.until, ROWS_IN_A_LOOK);
      scan.after = rows[ROWS_IN_A_LOOK - 1];
      scan.rows = rows.reverse();
    }
    while (scan.rows.length > 0) {
      if (!this.mayGoOn(scan)) return;
      this.wake(scan.type, unescapeText((scan.rows.pop() as DueRow).key));
    }
    if (scan.after !== undefined || scan.isWanted) return this.bell.ring();
    const [next] = yield* ask({ due: scan.until, id: LAST }, LAST, 1);
    this.lookAt(next?.due ?? Infinity);
  }

  /** It waits for room, but not for long, or handlers that hang would stop the timers of loaded entities too. */
  private mayGoOn(scan: Scan): boolean {
    if (this.hasRoom(scan)) return true;
    const time = this.clock.now();
    this.crowded.add(scan);
    scan.jamsAt = Math.min(scan.jamsAt, time + JAMMED_MS);
    return time >= scan.jamsAt;
  }

  /** A part at a time, so that timers aren't kept waiting. */
  private *sweep(self: Process, connection: Connection): Steps {
    if (this.clock.now() < this.nextSweep) return;
    this.nextSweep = this.clock.now() + AFTER_FAILURE_MS;
    const swept = yield* answerTo(self, connection.sweep(Math.floor(wallTime()), ROWS_IN_A_SWEEP));
    if (swept === ROWS_IN_A_SWEEP) {
      this.nextSweep = -Infinity;
      this.lookAt(wallTime() + 1);
      return;
    }
    yield* this.host.stranded.look(self, connection);
    this.nextSweep = this.clock.now() + SWEEP_EVERY_MS;
  }
}
