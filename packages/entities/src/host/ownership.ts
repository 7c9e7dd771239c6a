/**
 * Keeps this member's lease, and its share of the shards. The store's rows are the truth: a shard is held here exactly
 * while its row names this member, with an epoch higher than any that has been lost here, and the lease holds.
 */

import { randomUUID } from "node:crypto";
import type { Steps } from "@beamish/actors";
import { cast, currentRuntime, Operation, type Process } from "@beamish/actors/internal";
import { backoff, wallTime } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import type { Settings } from "../entity/settings.ts";
import { Suspects } from "../entity/unfinished.ts";
import { SHARDS } from "../format/keys.ts";
import { gatewaysIn, memberGroup } from "../routing/protocol.ts";
import type { Connection, Member, MemberStatus, Move, Roster, ShardRow } from "../store/store.ts";
import { shareOf } from "./balance.ts";
import { answerTo, Bell } from "./bell.ts";
import type { StoreHealth } from "./health.ts";
import { LeaseTimer } from "./lease.ts";
import type { Shard } from "./shard.ts";

/** How many shards of a type are given up at a time: to even things out, and on the way out. */
const MOVING = 4;
const MOVING_WHEN_LEAVING = 8;
const BETWEEN_MOVES_MS = 20;
const BETWEEN_FAILURES_MS = 100;
const LONGEST_INTERVAL = 1000;

/** What ownership needs of each type that is served here. */
export interface Owned {
  readonly name: string;
  readonly shards: readonly Shard[];
  noteOwners(rows: readonly ShardRow[]): void;
  noteStoreFailure(cause: unknown): void;
}

export interface OwnershipListener {
  readonly settings: Settings;
  readonly health: StoreHealth;
  readonly types: ReadonlyMap<string, Owned>;
  /** A shard has come, and with it perhaps casts that are due. */
  onGain(): void;
}

interface Moves {
  readonly take: Move[];
  readonly giveUp: Move[];
}

export class Ownership {
  readonly id = randomUUID();
  members: readonly Member[] = [];
  /** The copy of the data that everything in memory was loaded from. */
  origin = "";
  readonly bell = new Bell();
  private readonly host: OwnershipListener;
  private readonly clock = currentRuntime().clock;
  private readonly interval: number;
  private leaseTimer: LeaseTimer | null = null;
  private leaveBy = Infinity;
  private cutOffSince = Infinity;
  /** After an outage every lease has run out, and the others need a moment to renew theirs. */
  private takeoversFrom = -Infinity;
  /** While commits keep failing, their shards are taken back ever more slowly. */
  private failedCommits = 0;
  private retakeFrom = -Infinity;
  private isRetakeDue = false;
  private nextRound: Operation<void> | null = null;

  constructor(host: OwnershipListener) {
    this.host = host;
    this.interval = Math.min(host.settings.lease / 4, LONGEST_INTERVAL);
  }

  /** Gives the types that the store has. */
  *begin(self: Process, connection: Connection): Steps<string[]> {
    const { lease } = this.host.settings;
    const types = yield* answerTo(self, connection.join(this.describeSelf()));
    if (connection.isShared) this.leaseTimer = new LeaseTimer(lease, this.interval, () => this.lapse(connection));
    yield* this.round(self, connection);
    this.tellOthers();
    return types;
  }

  *run(self: Process, connection: Connection): Steps {
    for (let wait = connection.isShared ? BETWEEN_MOVES_MS : Infinity; ; ) {
      yield* this.bell.wait(self, wait);
      const { nextRound } = this;
      this.nextRound = null;
      try {
        const hasMoved = yield* this.round(self, connection);
        wait = hasMoved && connection.isShared ? BETWEEN_MOVES_MS : this.timeToNextRound(connection);
      } catch (error) {
        this.noteFailure(error);
        wait = this.interval;
      }
      nextRound?.resolve();
      // However often it is rung, a store that is down isn't hammered.
      if (this.host.health.failureOf("lease") !== undefined) yield* new Bell().wait(self, BETWEEN_FAILURES_MS);
    }
  }

  /** Resolves after a look at the store that begins later than this. */
  refreshed(): Operation<void> {
    this.nextRound ??= new Operation();
    this.bell.ring();
    return this.nextRound;
  }

  noteCommit(hasFailed: boolean): void {
    const failures = hasFailed ? ++this.failedCommits : 0;
    if (failures > 1) this.retakeFrom = this.clock.now() + backoff(failures - 2, 25, LONGEST_INTERVAL);
    this.failedCommits = failures;
  }

  leave(deadline: number): void {
    this.leaveBy = deadline;
    this.bell.ring();
  }

  get hasSuccessors(): boolean {
    return this.members.some(
      ({ id, status, types }) =>
        id !== this.id && status !== "leaving" && types.some((type) => this.host.types.has(type)),
    );
  }

  private noteFailure(cause: unknown): void {
    this.host.health.failed("lease", cause ?? "an unknown error");
    this.takeoversFrom = Infinity;
    for (const type of this.host.types.values()) type.noteStoreFailure(cause);
  }

  private lapse({ obstacle }: Connection): void {
    const why = obstacle === undefined ? "the store hasn't answered" : `it is waiting for ${obstacle}`;
    const failure = new Error(`the lease of ${this.host.settings.lease} ms has run out, as ${why}`);
    this.loseAll();
    this.noteFailure(this.host.health.failureOf("lease") ?? failure);
  }

  private loseAll(): void {
    for (const { shards } of this.host.types.values()) for (const shard of shards) shard.lose();
  }

  /** Renews the lease. If the store isn't the one that it was, as after a failover, it begins afresh there. */
  private *heartbeat(self: Process, connection: Connection): Steps<Roster> {
    const { settings, types } = this.host;
    for (let hasJoined = false; ; hasJoined = true) {
      const roster = yield* answerTo(self, connection.heartbeat(this.describeSelf(), settings.lease));
      const { origin = "" } = roster;
      this.origin ||= origin;
      if (origin === this.origin && (hasJoined || roster.shards.length >= types.size * SHARDS)) {
        this.leaseTimer?.renew(self);
        return roster;
      }
      this.loseAll();
      if (hasJoined) throw new Error("the store's address leads now to one copy of the data, and now to another");
      this.takeoversFrom = Infinity;
      yield* answerTo(self, connection.join(this.describeSelf()));
      this.origin = origin;
    }
  }

  /** Gives whether it has moved any shard. */
  private *round(self: Process, connection: Connection): Steps<boolean> {
    const moves: Moves = { take: [], giveUp: [] };
    const roster = yield* this.heartbeat(self, connection);
    if (this.takeoversFrom === Infinity)
      this.takeoversFrom = this.clock.now() + (connection.isShared ? 2 * this.interval : 0);
    this.follow(roster);
    this.isRetakeDue = false;
    for (const type of this.host.types.values()) this.plan(type, roster, moves);
    if (moves.giveUp.length > 0) yield* answerTo(self, connection.assign(moves.giveUp, null));
    if (moves.take.length > 0) yield* answerTo(self, connection.assign(moves.take, this.id));
    const hasMoved = moves.giveUp.length + moves.take.length > 0;
    const latest = hasMoved ? yield* this.heartbeat(self, connection) : roster;
    this.host.health.succeeded("lease");
    this.follow(latest);
    if (hasMoved) this.tellOthers();
    return hasMoved;
  }

  private describeSelf(): Member {
    return { id: this.id, node: otherNodes()?.name ?? null, status: this.status(), types: [...this.host.types.keys()] };
  }

  private status(): MemberStatus {
    const others = otherNodes();
    const time = this.clock.now();
    this.cutOffSince = others?.isCutOff ? Math.min(this.cutOffSince, time) : Infinity;
    if (this.leaveBy !== Infinity) return "leaving";
    if (others === null) return "alone";
    // A move from one NATS server to another isn't worth moving shards for.
    return time - this.cutOffSince >= this.interval ? "cut off" : "connected";
  }

  private follow({ members, shards: rows }: Roster): void {
    this.members = members;
    for (const row of rows) {
      const shard = this.host.types.get(row.type)?.shards[row.shard];
      if (shard === undefined) continue;
      if (row.owner !== this.id || row.epoch !== shard.epoch) shard.lose();
      if (row.owner !== this.id || row.epoch <= shard.epoch) continue;
      shard.hold(row.epoch);
      this.host.onGain();
    }
    for (const type of this.host.types.values()) type.noteOwners(rows.filter((row) => row.type === type.name));
  }

  private plan({ name, shards }: Owned, roster: Roster, moves: Moves): void {
    const time = this.clock.now();
    const { quota, first, hasSuccessor } = shareOf(this.id, name, roster.members);
    const rows = roster.shards.filter((row) => row.type === name && shards[row.shard] !== undefined);
    const own = rows.filter(({ owner }) => owner === this.id);
    const isLeaving = this.leaveBy !== Infinity;
    const moving = !isLeaving ? MOVING : hasSuccessor && time < this.leaveBy ? MOVING_WHEN_LEAVING : SHARDS;

    const serving = shards
      .filter(({ isServing }) => isServing)
      .sort((one, other) => one.busyEntities - other.busyEntities);
    const draining = shards.filter(({ isDraining }) => isDraining);
    const surplus = serving.splice(0, Math.max(Math.min(serving.length - quota, moving - draining.length), 0));
    for (const shard of [...draining, ...surplus]) {
      shard.drain(Math.min(time + this.host.settings.drain, this.leaveBy));
      if (shard.busyEntities === 0 || time >= shard.drainsUntil) shard.lose();
    }

    // After a failover the row may be behind, and no epoch that has been used here may be used again.
    const moveOf = ({ type, shard, epoch }: ShardRow): Move => ({
      type,
      shard,
      epoch,
      next: Math.max(epoch, (shards[shard] as Shard).epoch) + 1,
    });
    // Those that are still this member's in the store, but have been lost here, need a new epoch either way.
    let room = quota - serving.length;
    for (const row of own.filter(({ shard }) => !shards[shard]?.isHeld)) {
      if (room-- <= 0) moves.giveUp.push(moveOf(row));
      else if (time >= this.retakeFrom) moves.take.push(moveOf(row));
      else this.isRetakeDue = true;
    }
    const living = new Set(roster.members.map(({ id }) => id));
    const free = rows.filter(({ owner }) => owner === null || (!living.has(owner) && time >= this.takeoversFrom));
    const place = ({ shard }: ShardRow): number => (shard - first + SHARDS) % SHARDS;
    for (const row of free.sort((one, other) => place(one) - place(other)).slice(0, Math.max(room, 0))) {
      (shards[row.shard] as Shard).suspects = row.owner === null ? null : new Suspects(wallTime());
      moves.take.push(moveOf(row));
    }
  }

  private timeToNextRound({ isShared }: Connection): number {
    const time = this.clock.now();
    const deadlines = [...this.host.types.values()].flatMap(({ shards }) =>
      shards.map(({ drainsUntil }) => drainsUntil),
    );
    const next = Math.min(...deadlines, this.isRetakeDue ? this.retakeFrom : Infinity);
    return Math.min(Math.max(Math.ceil(next - time), 1), isShared ? this.interval : Infinity);
  }

  /** They would find out at their next heartbeat, but callers are waiting. */
  tellOthers(): void {
    for (const { id } of this.members)
      for (const gateway of gatewaysIn(memberGroup(id))) cast(gateway, "refresh", undefined);
  }
}
