/**
 * Wakes the entities whose stored casts and timers are due. The store is the schedule: all that is kept here is the time
 * of the next look. It also deletes the replies that have expired.
 */

import type { Op, Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { wallTime } from "@beamish/actors/util";
import type { Settings } from "../entity/settings.ts";
import { shardOf } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import type { Connection, DueCursor, DueRow } from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import type { StoreHealth } from "./health.ts";
import type { Shard } from "./shard.ts";

const ROWS_IN_A_LOOK = 500;
const MOST_WAKING = 2500;
const JAMMED_MS = 1000;
const AFTER_FAILURE_MS = 1000;
const SWEEP_EVERY_MS = 60_000;
const ROWS_IN_A_SWEEP = 2000;
const LAST = Number.MAX_SAFE_INTEGER;
const FIRST: DueCursor = { due: -LAST, id: 0 };

export interface WakeupsListener {
  readonly settings: Settings;
  readonly health: StoreHealth;
  readonly types: ReadonlyMap<string, { readonly shards: readonly Shard[] }>;
}

export class Wakeups {
  private readonly host: WakeupsListener;
  private readonly bell = new Bell();
  private readonly room = new Bell();
  /** So that a backlog, as after downtime, goes through memory a part at a time, and leaves room for callers. */
  private readonly mostWaking: number;
  private waking = 0;
  /** Whether an entity has been left asleep for want of room, and whether the wait for room has been given up. */
  private hasPassedOver = false;
  private isJammed = false;
  private nextLook = 0;
  private nextSweep = 0;

  constructor(host: WakeupsListener) {
    this.host = host;
    this.mostWaking = Math.min(Math.ceil(host.settings.maxLoaded / 4), MOST_WAKING);
  }

  /** Something is due at that time. */
  lookAt(time: number): void {
    if (time >= this.nextLook) return;
    this.nextLook = time;
    this.bell.ring();
  }

  /** Gives false if the key's shard isn't served here. */
  wake(type: string, key: string): boolean {
    const shard = this.host.types.get(type)?.shards[shardOf(key)];
    if (!shard?.isServing) return false;
    const loaded = shard.entities.get(key);
    if (loaded !== undefined) loaded.announce();
    else if (this.waking >= this.mostWaking) this.hasPassedOver = true;
    else {
      const entity = shard.entityAt(key);
      this.waking++;
      entity.isWaking = true;
      entity.advance();
    }
    return true;
  }

  noteAwake(): void {
    this.waking--;
    this.room.ring();
    if (this.hasPassedOver) this.lookAt(0);
    this.hasPassedOver = this.isJammed = false;
  }

  noteReplies(): void {
    if (wallTime() >= this.nextSweep) this.lookAt(0);
  }

  *run(self: Process, connection: Connection): Steps {
    for (;;) {
      while (wallTime() < this.nextLook) yield* this.bell.wait(self, Math.ceil(this.nextLook - wallTime()));
      this.nextLook = wallTime() + connection.pollInterval;
      try {
        for (const [type, { shards }] of this.host.types) yield* this.look(self, connection, type, shards);
        yield* this.sweep(self, connection);
        this.host.health.succeeded("timers");
      } catch (error) {
        this.host.health.failed("timers", error);
        this.lookAt(wallTime() + AFTER_FAILURE_MS);
      }
    }
  }

  private *look(self: Process, connection: Connection, type: string, all: readonly Shard[]): Steps {
    const shards = all.filter(({ isServing }) => isServing).map(({ shard }) => shard);
    if (shards.length === 0) return;
    const ask = (after: DueCursor, until: number, limit: number): Op<DueRow[]> =>
      answerTo(self, connection.due(type, shards, after, until, limit));
    let [next] = yield* ask(FIRST, LAST, 1);
    const until = Math.floor(wallTime());
    if (next !== undefined && next.due <= until) {
      for (let after: DueCursor | undefined = FIRST; after !== undefined; ) {
        const rows: DueRow[] = yield* ask(after, until, ROWS_IN_A_LOOK);
        for (const { key } of rows) {
          yield* this.waitForRoom(self);
          this.wake(type, unescapeText(key));
        }
        after = rows[ROWS_IN_A_LOOK - 1];
      }
      [next] = yield* ask({ due: until, id: LAST }, LAST, 1);
    }
    if (next !== undefined) this.lookAt(next.due);
  }

  /** Not for long, or handlers that hang would stop the timers of the entities that are loaded, too. */
  private *waitForRoom(self: Process): Steps {
    const { clock } = self.runtime;
    for (const deadline = clock.now() + JAMMED_MS; this.waking >= this.mostWaking && !this.isJammed; ) {
      yield* this.room.wait(self, Math.ceil(deadline - clock.now()));
      this.isJammed = this.waking >= this.mostWaking && clock.now() >= deadline;
    }
  }

  /** A part at each look, so that timers aren't kept waiting. */
  private *sweep(self: Process, connection: Connection): Steps {
    if (wallTime() < this.nextSweep) return;
    const swept = yield* answerTo(self, connection.sweep(Math.floor(wallTime()), ROWS_IN_A_SWEEP));
    if (swept === ROWS_IN_A_SWEEP) this.lookAt(wallTime() + 1);
    else this.nextSweep = wallTime() + SWEEP_EVERY_MS;
  }
}
