/**
 * Removes the entries that are past their log's limits, and sweeps the rows of removed ones, in this node's shards.
 *
 * A commit names the keys that have grown too long or been deleted. All else is found by a _walk_ through a type's keys:
 * when a shard comes, for what a crash or a lower limit has left, and when the oldest entry that was seen gets too old.
 * It cuts between two commits and rests after each step, so that it holds nobody up.
 */

import type { Steps } from "@beamish/actors";
import { Operation, type Process } from "@beamish/actors/internal";
import { firstOf, wallTime } from "@beamish/actors/util";
import { currentOf } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { LogCode } from "../entity/log-code.ts";
import { shardOf } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import { type Cut, LOOK_AHEAD, type Span } from "../store/logs.ts";
import { noChanges, type OpenStore } from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import type { Committer } from "./committer.ts";
import type { Shard } from "./shard.ts";

const KEYS_IN_A_STEP = 200;
const ROWS_IN_A_STEP = 2000;
/** A busy key is cut once in this time, and not after each append. */
const GATHER_MS = 1000;
/** It rests this many times as long as each step of a walk took. */
const REST = 9;
/** A walk for age comes at most ten times in `maxAge`, and is never put off for longer than this. */
const LONGEST_SPACING_MS = 3_600_000;
const NO_LIMITS = new LogCode({});

export interface Retained {
  readonly name: string;
  readonly code: EntityCode;
  readonly hasLog: boolean;
  readonly shards: readonly Shard[];
}

interface RetentionHost {
  readonly committer: Committer;
  readonly ownership: { readonly origin: string };
}

/** What is to be done for one type. */
class Chores {
  readonly keys = new Set<string>();
  /** When its next walk is due, by the wall clock, and where the one that is under way has come to. */
  walkAt = Infinity;
  after: string | null | undefined = undefined;
  notBefore = -Infinity;
}

export class Retention {
  private readonly host: RetentionHost;
  private readonly bell = new Bell();
  private readonly chores = new Map<Retained, Chores>();

  constructor(host: RetentionHost) {
    this.host = host;
  }

  /** The key, as it is stored, may have something to cut. */
  noteKey(type: Retained, key: string): void {
    const { keys } = this.choresOf(type);
    if (keys.size === 0) this.bell.ring();
    keys.add(key);
  }

  /** One of the type's entries gets too old at that time. */
  noteExpiry(type: Retained, time: number): void {
    this.walkBy(type, Math.max(time, this.choresOf(type).notBefore));
  }

  walkBy(type: Retained, time: number): void {
    const chores = this.choresOf(type);
    if (time >= chores.walkAt) return;
    chores.walkAt = time;
    this.bell.ring();
  }

  private choresOf(type: Retained): Chores {
    if (!this.chores.has(type)) this.chores.set(type, new Chores());
    return this.chores.get(type) as Chores;
  }

  *run(self: Process, connection: OpenStore): Steps {
    for (;;) {
      for (let wait = this.timeToWork(); wait > 0; wait = this.timeToWork()) yield* this.bell.wait(self, wait);
      yield* new Bell().wait(self, GATHER_MS);
      try {
        if (!connection.logs.exists) yield* answerTo(self, connection.logs.prepare());
        for (const [type, chores] of this.chores) {
          yield* this.cutNamed(self, connection, type, chores);
          yield* this.walk(self, connection, type, chores);
        }
      } catch {
        // An outage is reported by what else meets it, and what was left is still noted.
      }
    }
  }

  private timeToWork(): number {
    let next = Infinity;
    for (const { keys, after, walkAt } of this.chores.values())
      next = Math.min(next, keys.size > 0 || after !== undefined ? 0 : walkAt);
    // The wall clock may be set forward meanwhile.
    return next === Infinity ? next : Math.min(Math.ceil(next - wallTime()), LONGEST_SPACING_MS);
  }

  /** Keys take turns, so that a long log doesn't keep the others waiting. It stops after a while, for the other types. */
  private *cutNamed(self: Process, connection: OpenStore, type: Retained, { keys }: Chores): Steps {
    const { clock } = self.runtime;
    const backlog = new Set(keys);
    keys.clear();
    try {
      for (const until = clock.now() + 10 * GATHER_MS; backlog.size > 0 && clock.now() < until; ) {
        const some = firstOf(backlog, KEYS_IN_A_STEP);
        const began = clock.now();
        const unfinished = yield* this.cut(self, connection, type, some);
        for (const key of some) backlog.delete(key);
        for (const key of unfinished) backlog.add(key);
        yield* new Bell().wait(self, Math.ceil(clock.now() - began));
      }
    } finally {
      for (const key of backlog) keys.add(key);
    }
  }

  private *walk(self: Process, connection: OpenStore, type: Retained, chores: Chores): Steps {
    const { clock } = self.runtime;
    const { maxAge, maxEntries } = limitsOf(type);
    if (chores.after === undefined && wallTime() >= chores.walkAt) {
      const notBefore = wallTime() + Math.min(maxAge / 10, LONGEST_SPACING_MS);
      Object.assign(chores, { after: null, walkAt: Infinity, notBefore });
    }
    const which = Math.min(maxAge, maxEntries) === Infinity ? "unswept" : "all";
    for (const until = clock.now() + 10 * GATHER_MS; chores.after !== undefined && clock.now() < until; ) {
      const began = clock.now();
      const keys = yield* answerTo(self, connection.logs.keys(type.name, which, chores.after, KEYS_IN_A_STEP));
      for (const key of yield* this.cut(self, connection, type, keys)) chores.keys.add(key);
      chores.after = keys[KEYS_IN_A_STEP - 1];
      yield* new Bell().wait(self, Math.ceil(REST * (clock.now() - began)));
    }
  }

  /** Gives the keys that may have more to cut. Those of other nodes' shards are left to them. */
  private *cut(self: Process, connection: OpenStore, type: Retained, keys: readonly string[]): Steps<string[]> {
    const { maxAge, maxEntries } = limitsOf(type);
    const shardFor = (key: string): Shard => type.shards[shardOf(unescapeText(key))] as Shard;
    const refs = keys.filter((key) => shardFor(key).isServing).map((key) => ({ type: type.name, key }));
    if (refs.length === 0) return [];
    // Taken before the look, so that nothing is cut by what another owner, or another copy of the data, once had.
    const fences = new Map(refs.map(({ key }) => [shardFor(key), shardFor(key).epoch]));
    const spans = yield* answerTo(self, connection.logs.spans(refs, Math.max(Math.floor(wallTime() - maxAge), 0)));
    const [cuts, unfinished]: [Cut[], string[]] = [[], []];
    let room = ROWS_IN_A_STEP;
    for (const [index, ref] of refs.entries()) {
      const { removed, swept, last, keptSeq, keptTime } = spans[index] as Span;
      const tooOld = maxAge === Infinity ? 0 : keptSeq === null ? Math.min(last, removed + LOOK_AHEAD) : keptSeq - 1;
      const upTo = Math.max(removed, last - maxEntries, tooOld);
      const most = Math.min(upTo - swept, room);
      room -= most;
      if (most > 0 || upTo > removed) cuts.push({ ...ref, upTo, isWhole: false, most });
      if (swept + most < upTo || (maxAge !== Infinity && keptSeq === null && upTo < last)) unfinished.push(ref.key);
      if (keptTime !== null) this.noteExpiry(type, keptTime + maxAge + 1);
    }
    const isMade = cuts.length === 0 || (yield* this.commit(fences, cuts));
    return isMade ? unfinished : refs.map(({ key }) => key);
  }

  private commit(epochs: ReadonlyMap<Shard, number>, cuts: Cut[]): Operation<boolean> {
    const { committer, ownership } = this.host;
    const made = new Operation<boolean>();
    const fences = [...epochs].map(([{ type, shard }, epoch]) => ({ type, shard, epoch }));
    committer.addLook(function* (self, connection) {
      try {
        const stale = yield* answerTo(self, connection.commit(fences, { ...noChanges(), cuts }, ownership.origin));
        made.resolve(stale.length === 0);
      } catch (error) {
        made.reject(error);
      }
    });
    return made;
  }
}

export const limitsOf = ({ code }: Retained): LogCode => currentOf(code).own.log ?? NO_LIMITS;
