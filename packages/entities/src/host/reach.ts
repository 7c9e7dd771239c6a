/**
 * Compares the members that the store lists with those that the network can reach. One that is listed and out of reach
 * is _missing_: either it has died, and its lease needn't be waited for, or the network has split. Then the
 * smaller side gives its shards up, and of two equal ones that without the oldest member.
 *
 * Both conclusions may be wrong. That only moves shards, which their epochs make safe.
 */

import { currentRuntime } from "@beamish/actors/internal";
import { log, preview } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import { ADD_A_NODE, gatewaysIn, memberGroup } from "../routing/protocol.ts";
import type { Member, MemberStatus } from "../store/store.ts";

/** No member waits longer between two heartbeats. */
export const LONGEST_INTERVAL = 1000;
const OVERDUE_MS = 1.5 * LONGEST_INTERVAL;
const BETWEEN_QUESTIONS_MS = 100;
const GIVING_WAY_MS = 10_000;
const CHECK_NETWORK = "Check that all use the same transport and `cluster`, and that their servers reach each other";

interface Missing {
  readonly since: number;
  /** Whether it was in reach until now, and hasn't been heard of since. */
  hasJustGone: boolean;
  /** Its lease's end as of the last look, which is undefined before the first, and when that last changed. */
  expiresAt: number | undefined;
  quietSince: number;
  hasRenewed: boolean;
  isReported: boolean;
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
  private hasWarnedOfNodes = false;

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
    const rivals = absent.filter((member) => this.isRival(member));
    // One that has given way goes on counting those that have too, or all of a split in three would flip together.
    const against = this.isIsolated ? absent : rivals;
    const oldest = members.find((member) => member.id === id || reached.has(member.id) || against.includes(member));
    const lead = against.length - (reached.size + 1);
    this.setIsolated(lead > 0 || (lead === 0 && against.includes(oldest as Member)));
    for (const rival of this.isIsolated ? [] : rivals) this.warnOfRival(rival);
    if (otherNodes() === null && members.some(({ node }) => node !== null)) this.warnOfNodes();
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
      isReported: false,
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

  /** Whether it is at work on the other side of a split. */
  private isRival({ id, status }: Member): boolean {
    const { hasRenewed, since } = this.missing.get(id) as Missing;
    return status === "connected" && hasRenewed && this.clock.now() - since >= 2 * this.interval;
  }

  /** For one that hasn't given way, as when only these two can't reach each other. */
  private warnOfRival({ id, node }: Member): void {
    const missing = this.missing.get(id) as Missing;
    if (missing.isReported || this.clock.now() - missing.since < GIVING_WAY_MS) return;
    missing.isReported = true;
    log("warn", { node }, `Node ${preview(node)} owns entities, and can't be reached from here. ${CHECK_NETWORK}`);
  }

  private warnOfNodes(): void {
    if (this.hasWarnedOfNodes) return;
    this.hasWarnedOfNodes = true;
    log(
      "warn",
      {},
      `Entities stands by, as it can't reach the nodes that serve this store. To join them, ${ADD_A_NODE}`,
    );
  }

  setIsolated(isIsolated: boolean): void {
    if (isIsolated === this.isIsolated) return;
    this.isIsolated = isIsolated;
    const what = "this node reaches its server, but not most of the nodes that share its entities' store";
    otherNodes()?.noteIsolation(this, isIsolated ? what : undefined);
    if (isIsolated) log("warn", {}, `Entities gives its shards up, as ${what}. ${CHECK_NETWORK}`);
  }
}
