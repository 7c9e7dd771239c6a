/**
 * Wakes the entities whose stored casts and timers are due. The store is the schedule: all that is kept here is the time
 * of the next look. It also deletes the replies that have expired.
 *
 * Only what is due goes by the wall clock, which may be set back or forward. Every other wait is on the steady one.
 */

import type { Op, Steps } from "@beamish/actors";
import { currentRuntime, type Process } from "@beamish/actors/internal";
import { wallTime } from "@beamish/actors/util";
import type { EntityCode } from "../entity/code.ts";
import type { Settings } from "../entity/settings.ts";
import { shardOf } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import { type DueCursor, type DueRow, FIRST_DUE, LAST, type OpenStore } from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import type { StoreHealth } from "./health.ts";
import { type Reviver, revive } from "./revival.ts";
import type { Shard } from "./shard.ts";
import type { StrandedWork } from "./stranded.ts";

const ROWS_IN_A_LOOK = 500;
const MOST_WAKING = 2500;
const JAMMED_MS = 1000;
const AFTER_FAILURE_MS = 1000;
const READ_CLOCK_EVERY_MS = 1000;
const SWEEP_EVERY_MS = 60_000;
const ROWS_IN_A_SWEEP = 2000;

export interface WakeupsListener extends Reviver {
  readonly settings: Settings;
  readonly health: StoreHealth;
  readonly stranded: StrandedWork;
  readonly isStopping: boolean;
  readonly types: ReadonlyMap<string, { readonly code: EntityCode; readonly shards: readonly Shard[] }>;
}

/** One type's way through what is due. Types take turns, a page at a time, so that none waits for another's backlog. */
class Scan {
  readonly type: string;
  readonly shards: readonly Shard[];
  /** How many of its entities have been loaded for their casts, and have yet to deal with the first of them. */
  waking = 0;
  /** The earliest that any of its casts is known to be due. */
  nextDue = Infinity;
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

  get isUnderWay(): boolean {
    return this.rows.length > 0 || this.after !== undefined;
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
  /** The earliest of the scans'. */
  private nextDue = Infinity;
  private nextPoll = -Infinity;
  private nextSweep = -Infinity;
  private mayRevive = false;

  constructor(host: WakeupsListener) {
    this.host = host;
    this.scans = new Map([...host.types].map(([type, { shards }]) => [type, new Scan(type, shards)]));
    this.mostWaking = Math.min(Math.ceil(host.settings.maxLoaded / 4), MOST_WAKING);
  }

  /** One of the type's casts is due at that time. */
  lookAt(type: string, time: number): void {
    const scan = this.scans.get(type);
    if (scan === undefined) return;
    scan.nextDue = Math.min(scan.nextDue, time);
    if (time >= this.nextDue) return;
    this.nextDue = time;
    this.bell.ring();
  }

  /** Casts of any type may be due. */
  lookNow(): void {
    this.nextPoll = -Infinity;
    this.bell.ring();
  }

  /** Casts may have been parked that this code can handle. */
  noteDeploy(): void {
    this.mayRevive = true;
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

  *run(self: Process, connection: OpenStore): Steps {
    const { clock, host } = this;
    const scans = [...this.scans.values()];
    for (;;) {
      if (wallTime() >= this.nextDue) this.wantDue(scans);
      const isPolling = clock.now() >= this.nextPoll;
      const isLooking = isPolling || scans.some(({ isWanted }) => isWanted);
      try {
        if (isPolling) yield* this.poll(self, connection);
        for (const scan of scans) if (scan.isWanted || scan.isUnderWay) yield* this.advance(self, connection, scan);
        if (this.mayRevive) yield* this.revive(self, connection);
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

  private wantDue(scans: readonly Scan[]): void {
    const time = wallTime();
    this.nextDue = Infinity;
    for (const scan of scans) {
      if (scan.nextDue <= time) Object.assign(scan, { isWanted: true, nextDue: Infinity });
      this.nextDue = Math.min(this.nextDue, scan.nextDue);
    }
  }

  /** What is due later than it looks ahead is found by a later poll. */
  private *poll(self: Process, connection: OpenStore): Steps {
    const { pollInterval } = connection;
    this.nextPoll = this.clock.now() + pollInterval;
    const asked = connection.dueTypes?.(Math.floor(wallTime()) + 2 * pollInterval);
    for (const type of asked === undefined ? this.scans.keys() : yield* answerTo(self, asked)) {
      const scan = this.scans.get(type);
      if (scan !== undefined) scan.isWanted = true;
    }
  }

  /** It also runs before anything is served, so that what was parked goes before what has been stored since. */
  *revive(self: Process, connection: OpenStore): Steps {
    this.mayRevive = false;
    try {
      yield* revive(self, connection, this.host);
    } catch {
      // An outage is reported by what else meets it, and this is tried again at the next poll.
      this.mayRevive = true;
    }
  }

  private timeToWait({ pollInterval }: OpenStore, scans: readonly Scan[]): number {
    const time = this.clock.now();
    const next = Math.min(this.nextPoll, ...scans.map(({ rows, jamsAt }) => (rows.length > 0 ? jamsAt : Infinity)));
    const followsClock = this.nextDue !== Infinity && pollInterval !== Infinity;
    return Math.max(
      Math.ceil(Math.min(next - time, this.nextDue - wallTime(), followsClock ? READ_CLOCK_EVERY_MS : Infinity)),
      0,
    );
  }

  private *advance(self: Process, connection: OpenStore, scan: Scan): Steps {
    const shards = scan.shards.filter(({ isServing }) => isServing).map(({ shard }) => shard);
    const ask = (after: DueCursor, until: number, limit: number): Op<DueRow[]> =>
      answerTo(
        self,
        shards.length === 0 ? Promise.resolve([]) : connection.due(scan.type, shards, after, until, limit),
      );
    if (!scan.isUnderWay) {
      scan.isWanted = false;
      const [first] = yield* ask(FIRST_DUE, LAST, 1);
      scan.until = Math.floor(wallTime());
      if (first === undefined || first.due > scan.until) return this.lookAt(scan.type, first?.due ?? Infinity);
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
    this.lookAt(scan.type, next?.due ?? Infinity);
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
  private *sweep(self: Process, connection: OpenStore): Steps {
    if (this.clock.now() < this.nextSweep) return;
    this.nextSweep = this.clock.now() + AFTER_FAILURE_MS;
    const swept = yield* answerTo(self, connection.sweep(Math.floor(wallTime()), ROWS_IN_A_SWEEP));
    if (swept === ROWS_IN_A_SWEEP) {
      this.nextSweep = -Infinity;
      this.nextPoll = Math.min(this.nextPoll, this.clock.now() + 1);
      return;
    }
    yield* this.host.stranded.look(self, connection);
    this.nextSweep = this.clock.now() + SWEEP_EVERY_MS;
  }
}
