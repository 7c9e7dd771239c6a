/**
 * Compares the members that the store lists with those that the network can reach. One that is listed and out of reach
 * is _missing_: either it has died, and its lease needn't be waited for, or the network has split.
 *
 * Both conclusions may be wrong. That only moves shards, which their epochs make safe.
 */

import { currentRuntime } from "@beamish/actors/internal";
import { log } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import { gatewaysIn, memberGroup } from "../routing/protocol.ts";
import type { Member, MemberStatus } from "../store/store.ts";

/** No member waits longer between two heartbeats. */
export const LONGEST_INTERVAL = 1000;
const OVERDUE_MS = 1.5 * LONGEST_INTERVAL;
const BETWEEN_QUESTIONS_MS = 100;

interface Missing {
  readonly since: number;
  /** Whether it was in reach until now, and hasn't been heard of since. */
  hasJustGone: boolean;
  /** Its lease's end as of the last look, which is undefined before the first, and when that last changed. */
  expiresAt: number | undefined;
  quietSince: number;
  hasRenewed: boolean;
  askFrom: number;
}

export class Reach {
  private readonly clock = currentRuntime().clock;
  private readonly interval: number;
  private readonly onDeath: (member: Member) => void;
  private readonly missing = new Map<string, Missing>();
  private reached = new Set<string>();
  private cutOffSince = Infinity;
  private isIsolated = false;

  constructor(interval: number, onDeath: (member: Member) => void) {
    this.interval = interval;
    this.onDeath = onDeath;
  }

  /** Whether it needs to see who renews. */
  get isWatching(): boolean {
    return this.missing.size > 0;
  }

  status(): MemberStatus {
    const others = otherNodes();
    const time = this.clock.now();
    this.cutOffSince = others?.isCutOff ? Math.min(this.cutOffSince, time) : Infinity;
    if (others === null) return "alone";
    // A move from one server to another isn't worth moving shards for.
    return this.isIsolated || time - this.cutOffSince >= this.interval ? "cut off" : "connected";
  }

  /** `members` are those that share a type with this one, and this one, oldest first. */
  review(id: string, members: readonly Member[]): void {
    const isOnline = otherNodes()?.isCutOff === false;
    const nodes = isOnline ? members.filter((member) => member.id !== id && member.node !== null) : [];
    const reached = new Set(nodes.flatMap(({ id }) => (gatewaysIn(memberGroup(id)).length > 0 ? [id] : [])));
    const absent = nodes.filter((member) => !reached.has(member.id));
    for (const known of this.missing.keys()) if (!absent.some(({ id }) => id === known)) this.missing.delete(known);
    // If several go at once and none is left, it is more likely this node that has been cut off.
    for (const member of absent) this.watch(member, reached.size > 0 || absent.length === 1);
    this.reached = reached;
    const elders = members.slice(
      0,
      members.findIndex((member) => member.id === id),
    );
    this.setIsolated(reached.size === 0 && absent.length > 0 && (this.isIsolated || this.mustYield(absent, elders)));
  }

  private watch(member: Member, isCredible: boolean): void {
    const time = this.clock.now();
    const hasJustGone = isCredible && this.reached.has(member.id) && member.status !== "cut off";
    const known = this.missing.get(member.id);
    const missing = known ?? {
      since: time,
      hasJustGone,
      expiresAt: undefined,
      quietSince: time,
      hasRenewed: false,
      askFrom: time,
    };
    this.missing.set(member.id, missing);
    // Only from the second round on is the lease's end fresh.
    if (known !== undefined && member.expiresAt !== missing.expiresAt) {
      if (missing.expiresAt !== undefined)
        Object.assign(missing, { hasRenewed: true, hasJustGone: false, quietSince: time });
      missing.expiresAt = member.expiresAt;
    }
    if (time < missing.askFrom || !(missing.hasJustGone || time - missing.quietSince >= OVERDUE_MS)) return;
    missing.askFrom = Infinity;
    void otherNodes()
      ?.isAbsent(member.node as string)
      .catch(() => false)
      .then((isAbsent) => {
        missing.askFrom = this.clock.now() + BETWEEN_QUESTIONS_MS;
        if (isAbsent && this.missing.get(member.id) === missing) this.onDeath(member);
      });
  }

  /** Of two that can't reach each other, nobody can tell which is cut off, so the younger gives way. */
  private mustYield(absent: readonly Member[], elders: readonly Member[]): boolean {
    const rivals = absent.filter(({ id, status }) => {
      const { hasRenewed, since } = this.missing.get(id) as Missing;
      return status === "connected" && hasRenewed && this.clock.now() - since >= 2 * this.interval;
    });
    return rivals.length > 1 || rivals.some((rival) => elders.includes(rival));
  }

  setIsolated(isIsolated: boolean): void {
    if (isIsolated === this.isIsolated) return;
    this.isIsolated = isIsolated;
    const what = "this node reaches its server, but none of the other nodes that share its entities' store";
    otherNodes()?.noteIsolation(this, isIsolated ? what : undefined);
    const advice = "Check that all use the same transport and `cluster`, and that their servers reach each other";
    if (isIsolated) log("warn", {}, `Entities gives its shards up, as ${what}. ${advice}`);
  }
}
