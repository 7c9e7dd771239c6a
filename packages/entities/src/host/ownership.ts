/**
 * Keeps this member's lease, and its share of the shards. The store's rows are the truth: a shard is held here exactly
 * while its row names this member, with an epoch higher than any that has been lost here, and the lease holds.
 *
 * It works in _rounds_: a heartbeat, which gives the membership, and then the moves that this calls for.
 */

import { randomUUID } from "node:crypto";
import type { Steps } from "@beamish/actors";
import { cast, currentRuntime, type Process } from "@beamish/actors/internal";
import { backoff, log, preview } from "@beamish/actors/util";
import { currentOf, otherNodes } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { knowledgeOf } from "../entity/knowledge.ts";
import type { Settings } from "../entity/settings.ts";
import { SHARDS } from "../format/keys.ts";
import { gatewaysIn, memberGroup } from "../routing/protocol.ts";
import type { Knowledge, Member, Membership, Move, OpenStore, ShardRow } from "../store/store.ts";
import { type Share, sharesOf } from "./balance.ts";
import { answerTo, Bell } from "./bell.ts";
import type { StoreHealth } from "./health.ts";
import { LeaseTimer } from "./lease-timer.ts";
import { Plan, type Round } from "./plan.ts";
import { LONGEST_INTERVAL, Reach } from "./reach.ts";
import type { Shard } from "./shard.ts";

const BETWEEN_MOVES_MS = 20;
const BETWEEN_FAILURES_MS = 100;
/** Whoever moves a shard tells the others, so this is only for a word that got lost. */
const CHECK_SHARDS_EVERY_MS = 10_000;

/** What ownership needs of each type that is served here. */
export interface Owned {
  readonly name: string;
  readonly code: EntityCode;
  readonly shards: readonly Shard[];
  noteOwners(rows: readonly ShardRow[]): void;
  noteStoreFailure(cause: unknown): void;
}

export interface OwnershipListener {
  readonly settings: Settings;
  readonly health: StoreHealth;
  readonly types: ReadonlyMap<string, Owned>;
  /** A shard has come, and with it perhaps casts and jobs that are due. */
  onGain(type: string): void;
  onMembers(members: readonly Member[]): void;
  /** This member's code has changed, or a member with other code has gone. */
  onDeploy(): void;
}

export class Ownership {
  readonly id = randomUUID();
  members: readonly Member[] = [];
  /** The copy of the data that everything in memory was loaded from. */
  origin = "";
  readonly reach: Reach;
  private readonly bell = new Bell();
  private readonly host: OwnershipListener;
  private readonly clock = currentRuntime().clock;
  private readonly interval: number;
  private code: ReadonlyMap<string, Knowledge> | undefined;
  /** What follows from the last membership. */
  private allRows: Membership["shards"] = [];
  private rows = new Map<string, ShardRow[]>();
  private shares = new Map<string, Share>();
  private partners: readonly Member[] = [];
  /** Until then a round only renews the lease, unless the members change. */
  private settledUntil = -Infinity;
  private leaseTimer: LeaseTimer | null = null;
  private leaveBy = Infinity;
  /** After an outage every lease has run out, and the others need a moment to renew theirs. */
  private takeoversFrom = -Infinity;
  /** While commits keep failing, their shards are taken back ever more slowly. */
  private failedCommits = 0;
  private retakeFrom = -Infinity;
  private isRetakePutOff = false;
  private readonly dead: Member[] = [];
  private readonly waiting: (() => void)[] = [];

  constructor(host: OwnershipListener) {
    this.host = host;
    this.interval = Math.min(host.settings.lease / 4, LONGEST_INTERVAL);
    this.reach = new Reach(this.interval, (member) => {
      this.dead.push(member);
      this.refresh();
    });
  }

  /** Gives the types that the store has. */
  *begin(self: Process, connection: OpenStore): Steps<string[]> {
    const { lease } = this.host.settings;
    const types = yield* answerTo(self, connection.join(this.describeSelf()));
    if (connection.isShared) this.leaseTimer = new LeaseTimer(lease, this.interval, () => this.lapse(connection));
    yield* this.round(self, connection);
    this.tellOthers();
    return types;
  }

  *run(self: Process, connection: OpenStore): Steps {
    for (let wait = connection.isShared ? BETWEEN_MOVES_MS : Infinity; ; ) {
      yield* this.bell.wait(self, wait);
      const waiting = this.waiting.splice(0);
      try {
        const hasMoved = yield* this.round(self, connection);
        wait = hasMoved && connection.isShared ? BETWEEN_MOVES_MS : this.timeToNextRound(connection);
      } catch (error) {
        this.noteFailure(error);
        wait = this.interval;
      }
      for (const resume of waiting) resume();
      // However often it is rung, a store that is down isn't hammered.
      if (this.host.health.failureOf("lease") !== undefined) yield* new Bell().wait(self, BETWEEN_FAILURES_MS);
    }
  }

  /** Has it look at the store soon. `resume` is called after a round that begins later than this, even if that fails. */
  refresh(resume?: () => void): void {
    if (resume !== undefined) this.waiting.push(resume);
    this.settledUntil = -Infinity;
    this.bell.ring();
  }

  noteUpgrade(): void {
    this.code = undefined;
    this.refresh(() => this.host.onDeploy());
  }

  noteCommit(hasFailed: boolean): void {
    const failures = hasFailed ? ++this.failedCommits : 0;
    if (failures > 1) this.retakeFrom = this.clock.now() + backoff(failures - 2, 25, LONGEST_INTERVAL);
    this.failedCommits = failures;
  }

  leave(deadline: number): void {
    this.leaveBy = deadline;
    this.refresh();
  }

  /** Whether other members may join it. */
  get isShared(): boolean {
    return this.leaseTimer !== null;
  }

  get hasSuccessors(): boolean {
    return this.partners.some(({ id, status }) => id !== this.id && status !== "leaving");
  }

  hasHeirFor({ type, isPinned }: Shard, need: Knowledge): boolean {
    return (this.shares.get(type)?.heirsFor(need, isPinned).length ?? 0) > 0;
  }

  private noteFailure(cause: unknown): void {
    this.host.health.failed("lease", cause ?? "an unknown error");
    this.takeoversFrom = Infinity;
    this.settledUntil = -Infinity;
    for (const type of this.host.types.values()) type.noteStoreFailure(cause);
  }

  private lapse({ obstacle }: OpenStore): void {
    const why = obstacle === undefined ? "the store hasn't answered" : `it is waiting for ${obstacle}`;
    const failure = new Error(`the lease of ${this.host.settings.lease} ms has run out, as ${why}`);
    this.loseAll();
    this.noteFailure(this.host.health.failureOf("lease") ?? failure);
  }

  private loseAll(): void {
    for (const { shards } of this.host.types.values()) for (const shard of shards) shard.lose();
  }

  /** Renews the lease. If the store isn't the one that it was, as after a failover, it begins afresh there. */
  private *heartbeat(self: Process, connection: OpenStore, atShards: boolean): Steps<Membership> {
    const { settings, types } = this.host;
    const look = { atShards, atLeases: this.reach.isWatching };
    for (let hasJoined = false; ; hasJoined = true) {
      const membership = yield* answerTo(self, connection.heartbeat(this.describeSelf(), settings.lease, look));
      const { origin = "" } = membership;
      this.origin ||= origin;
      if (origin === this.origin && (hasJoined || membership.shards.length >= types.size * SHARDS)) {
        this.leaseTimer?.renew(self);
        return membership;
      }
      this.loseAll();
      if (hasJoined) throw new Error("the store's address leads now to one copy of the data, and now to another");
      this.takeoversFrom = Infinity;
      look.atShards = true;
      yield* answerTo(self, connection.join(this.describeSelf()));
      this.origin = origin;
    }
  }

  /** Gives whether it has moved any shard. */
  private *round(self: Process, connection: OpenStore): Steps<boolean> {
    const wasSettled = this.clock.now() < this.settledUntil;
    // Set in advance, so that a `refresh` during the round isn't lost.
    if (!wasSettled) this.settledUntil = this.clock.now() + CHECK_SHARDS_EVERY_MS;
    const hasExpelled = yield* this.expelDead(self, connection);
    const membership = yield* this.heartbeat(self, connection, !wasSettled);
    if (this.takeoversFrom === Infinity)
      this.takeoversFrom = this.clock.now() + (connection.isShared ? 2 * this.interval : 0);
    const hasChanged = this.follow(membership);
    if (connection.isShared) this.reach.review(this.id, this.partners);
    this.isRetakePutOff = false;
    const moves = hasChanged || !wasSettled ? this.plan() : [];
    if (moves.length > 0) {
      yield* answerTo(self, connection.assign(moves));
      this.follow(yield* this.heartbeat(self, connection, true));
    }
    if (moves.length > 0 || hasExpelled) this.tellOthers();
    const hadFailed = this.host.health.failureOf("lease") !== undefined;
    this.host.health.succeeded("lease");
    if (hadFailed) this.showOwners();
    return moves.length > 0;
  }

  private *expelDead(self: Process, connection: OpenStore): Steps<boolean> {
    const dead = this.dead.splice(0);
    for (const { id, node } of dead) {
      if (yield* answerTo(self, connection.expel?.(id) ?? Promise.resolve(false)))
        log("info", { node }, `Node ${preview(node)} is gone, so its entities are taken over`);
    }
    return dead.length > 0;
  }

  private describeSelf(): Member {
    const { types } = this.host;
    this.code ??= new Map([...types].map(([name, { code }]) => [name, knowledgeOf(currentOf(code))]));
    const status = this.leaveBy === Infinity ? this.reach.status() : "leaving";
    return { id: this.id, node: otherNodes()?.name ?? null, status, types: [...types.keys()], code: this.code };
  }

  /** Gives whether the membership has changed. */
  private follow({ members, shards: rows }: Membership): boolean {
    const hasChanged = members !== this.members || rows !== this.allRows;
    if (members !== this.members) this.followMembers(members);
    if (rows === this.allRows) return hasChanged;
    this.allRows = rows;
    this.rows = new Map([...this.host.types.keys()].map((type) => [type, []]));
    for (const row of rows) {
      const shard = this.host.types.get(row.type)?.shards[row.shard];
      if (shard === undefined) continue;
      this.rows.get(row.type)?.push(row);
      if (row.owner !== this.id) shard.lastOwner = row.owner;
      if (row.owner !== this.id || row.epoch !== shard.epoch) shard.lose();
      if (row.owner !== this.id || row.epoch <= shard.epoch) continue;
      if (shard.lastOwner !== this.id) shard.isPinned = this.shares.get(row.type)?.lacksMine(shard.lastOwner) ?? false;
      shard.lastOwner = this.id;
      shard.hold(row.epoch);
      this.host.onGain(row.type);
    }
    this.showOwners();
    return true;
  }

  private showOwners(): void {
    for (const type of this.host.types.values()) type.noteOwners(this.rows.get(type.name) ?? []);
  }

  private followMembers(members: readonly Member[]): void {
    const { types } = this.host;
    const own = this.members.find(({ id }) => id === this.id);
    const gone = this.partners.filter(({ id }) => !members.some((member) => member.id === id));
    if (gone.some(({ code }) => code !== own?.code)) this.host.onDeploy();
    const hasNew = members.some(({ id, code }) => !this.members.some((old) => old.id === id && old.code === code));
    this.members = members;
    this.partners = members.filter((member) => member.types.some((type) => types.has(type)));
    this.shares = sharesOf(this.id, types.keys(), members);
    if (hasNew) this.host.onMembers(this.partners);
  }

  private plan(): Move[] {
    const time = this.clock.now();
    const round: Round = {
      id: this.id,
      time,
      drain: this.host.settings.drain,
      leaveBy: this.leaveBy,
      living: new Set(this.members.map(({ id }) => id)),
      mayTakeOver: time >= this.takeoversFrom,
      mayRetake: time >= this.retakeFrom,
      moves: [],
    };
    for (const { name, shards } of this.host.types.values()) {
      const plan = new Plan(round, shards, this.rows.get(name) ?? [], this.shares.get(name) as Share);
      if (!plan.make()) this.settledUntil = -Infinity;
    }
    this.isRetakePutOff = !round.mayRetake;
    return round.moves;
  }

  private timeToNextRound({ isShared }: OpenStore): number {
    const time = this.clock.now();
    let next = this.isRetakePutOff ? this.retakeFrom : Infinity;
    if (time >= this.settledUntil)
      for (const { shards } of this.host.types.values())
        for (const { drainsUntil } of shards) next = Math.min(next, drainsUntil);
    return Math.min(Math.max(Math.ceil(next - time), 1), isShared ? this.interval : Infinity);
  }

  /** They would find out at their next heartbeat, but callers are waiting. */
  tellOthers(): void {
    for (const { id } of this.partners)
      for (const gateway of gatewaysIn(memberGroup(id))) cast(gateway, "refresh", undefined);
  }
}
