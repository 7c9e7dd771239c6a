/** What one member does about one type's shards in one round: which it begins to give up, passes on and takes. */

import { wallTime } from "@beamish/actors/util";
import { Suspects } from "../entity/unfinished.ts";
import { SHARDS } from "../format/keys.ts";
import type { Move, ShardRow } from "../store/store.ts";
import type { Share } from "./balance.ts";
import type { Shard } from "./shard.ts";

/** How many shards of a type are given up at a time: to even things out, and on the way out. */
const MOVING = 4;
const MOVING_WHEN_LEAVING = 8;

/** What is the same for every type in a round. */
export interface Round {
  readonly id: string;
  readonly time: number;
  readonly drain: number;
  readonly leaveBy: number;
  readonly living: ReadonlySet<string>;
  /** Whether it may take the shards of members that are gone, and take back its own that it has lost. */
  readonly mayTakeOver: boolean;
  readonly mayRetake: boolean;
  readonly moves: Move[];
}

/** Each is weighed once, as that goes through its entities. */
function lightest(shards: readonly Shard[], count: number): Shard[] {
  if (count === 0) return [];
  const weighed = shards.map((shard) => ({ shard, weight: shard.weight }));
  weighed.sort((one, other) => one.weight - other.weight);
  return weighed.slice(0, count).map(({ shard }) => shard);
}

export class Plan {
  private readonly round: Round;
  private readonly shards: readonly Shard[];
  private readonly rows: readonly ShardRow[];
  private readonly share: Share;
  /** How many shards each member is short of its quota. */
  private readonly wants: Map<string, number>;

  constructor(round: Round, shards: readonly Shard[], rows: readonly ShardRow[], share: Share) {
    this.round = round;
    this.shards = shards;
    this.rows = rows;
    this.share = share;
    this.wants = new Map(share.quotas);
    for (const { owner } of rows) if (owner !== null) this.wants.set(owner, this.wantOf(owner) - 1);
  }

  /** Gives whether nothing is left to do until the membership changes. */
  make(): boolean {
    const { round, rows, shards, share } = this;
    const isFree = ({ owner }: ShardRow): boolean => owner === null || !round.living.has(owner);
    if (share.peers === undefined) for (const shard of shards) if (shard.isHeld) shard.isPinned = false;
    this.drainSurplus();
    const lost = rows.filter(({ owner, shard }) => owner === round.id && !shards[shard]?.isHeld);
    const room = this.settleLost(lost, share.quota - shards.filter(({ isServing }) => isServing).length);
    const free = rows.filter(isFree);
    this.takeFree(free, room);
    return lost.length + free.length === 0 && room <= 0 && !shards.some(({ isDraining }) => isDraining);
  }

  private wantOf(member: string): number {
    return this.wants.get(member) ?? 0;
  }

  private drainSurplus(): void {
    const { round, shards, share } = this;
    const isUnhurried = share.hasSuccessor && round.time < round.leaveBy;
    const moving = round.leaveBy === Infinity ? MOVING : isUnhurried ? MOVING_WHEN_LEAVING : SHARDS;
    const wanted = share.peers?.reduce((sum, peer) => sum + Math.max(this.wantOf(peer), 0), 0) ?? SHARDS;
    const serving = shards.filter(({ isServing }) => isServing);
    const draining = shards.filter(({ isDraining }) => isDraining);
    const count = Math.max(Math.min(serving.length - share.quota, Math.min(moving, wanted) - draining.length), 0);
    for (const shard of [...draining, ...lightest(serving, count)]) {
      shard.drain(Math.min(round.time + round.drain, round.leaveBy));
      if (shard.busyEntities === 0 || round.time >= shard.drainsUntil) shard.lose();
    }
  }

  /** Those that are still this member's in the store need a new epoch either way. Gives the room that is left. */
  private settleLost(lost: readonly ShardRow[], room: number): number {
    const { round, share } = this;
    for (const row of lost) {
      const { need, isPinned } = this.shards[row.shard] as Shard;
      const peers = room > 0 ? [] : (share.peers?.filter((peer) => this.wantOf(peer) > 0) ?? []);
      const [heir] = (need === null ? peers : share.heirsFor(need, isPinned)).sort(
        (one, other) => this.wantOf(other) - this.wantOf(one),
      );
      if (heir !== undefined) {
        this.wants.set(heir, this.wantOf(heir) - 1);
        this.move(row, heir);
      } else if (room-- <= 0 && share.peers === undefined) this.move(row, null);
      else if (round.mayRetake) this.move(row, round.id);
    }
    return room;
  }

  private takeFree(free: readonly ShardRow[], room: number): void {
    const { round } = this;
    const place = ({ shard }: ShardRow): number => (shard - this.share.first + SHARDS) % SHARDS;
    const open = free.filter(({ owner }) => owner === null || round.mayTakeOver);
    for (const row of open.sort((one, other) => place(one) - place(other)).slice(0, Math.max(room, 0))) {
      const suspects = row.owner === null ? null : new Suspects(wallTime());
      Object.assign(this.shards[row.shard] as Shard, { suspects, lastOwner: null });
      this.move(row, round.id);
    }
  }

  /** After a failover the row may be behind, and no epoch that has been used here may be used again. */
  private move({ type, shard, epoch }: ShardRow, owner: string | null): void {
    const next = Math.max(epoch, (this.shards[shard] as Shard).epoch) + 1;
    this.round.moves.push({ type, shard, epoch, next, owner });
  }
}
