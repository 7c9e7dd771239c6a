/**
 * How many of a type's shards each member is to own, and to whom they may go. Every member works this out alike, from
 * the same membership.
 *
 * In a deploy the members' code differs. The versions are then put in one order, and a member that stays never passes
 * a shard down that order, so no shard can go back and forth.
 */

import { covers } from "../entity/knowledge.ts";
import { SHARDS } from "../format/keys.ts";
import type { Knowledge, Member, MemberStatus } from "../store/store.ts";

export class Share {
  /** Of each member that may own shards. */
  readonly quotas: ReadonlyMap<string, number>;
  readonly quota: number;
  /** Where this member begins to look for free shards, so that members that look together choose different ones. */
  readonly first: number;
  /** Whether another member would take what it gives up. */
  readonly hasSuccessor: boolean;
  /** Those that it may pass shards to. Undefined if that is anyone. */
  readonly peers: readonly string[] | undefined;
  private readonly newer: readonly [string, Knowledge][];

  /** `turn` is the type's place among all types. */
  constructor(id: string, type: string, turn: number, members: readonly Member[]) {
    const serving = members.filter(({ types }) => types.includes(type));
    const eligible = eligibleAmong(serving);
    const others = eligible.filter((member) => member.id !== id);
    const [even, spare] = [Math.floor(SHARDS / eligible.length), SHARDS % eligible.length];
    // Members take turns at the spare shards, unless a release is among them that always gives those to the oldest.
    const offset = eligible.every(({ code }) => code !== undefined) ? turn * (eligible.length - spare) : 0;
    this.quotas = new Map(
      eligible.map((member, place) => [member.id, even + ((place + offset) % eligible.length < spare ? 1 : 0)]),
    );
    this.quota = this.quotas.get(id) ?? 0;
    this.first = this.quotas.has(id) ? eligible.findIndex((member) => member.id === id) * even : 0;
    this.hasSuccessor = others.length > 0;

    const codeOf = (member: Member | undefined): Knowledge | undefined => member?.code?.get(type);
    const own = codeOf(serving.find((member) => member.id === id));
    const compare = comparerAmong(serving.flatMap((member) => codeOf(member) ?? []));
    const leadOf = (member: Member): number => compare(codeOf(member) ?? own, own);
    const peers = others.filter((member) => leadOf(member) >= 0);
    this.peers = this.quotas.has(id) && peers.length < others.length ? peers.map((member) => member.id) : undefined;
    this.newer = peers.flatMap((member) => (leadOf(member) > 0 ? [[member.id, codeOf(member) as Knowledge]] : []));
  }

  /** Those that can have a shard for which this member's code is too old. */
  heirsFor(need: Knowledge): string[] {
    return this.newer.flatMap(([id, code]) => (covers(code, need) ? [id] : []));
  }
}

export function sharesOf(id: string, types: Iterable<string>, members: readonly Member[]): Map<string, Share> {
  const all = [...new Set(members.flatMap((member) => member.types))].sort();
  return new Map([...types].map((type) => [type, new Share(id, type, all.indexOf(type), members)]));
}

/**
 * Shards go to those that requests can reach. If the network is down for all, each keeps its share, and serves its own
 * callers and timers. Programs that are no nodes can't pass requests on, so the oldest has all, and the rest stand by.
 */
function eligibleAmong(members: readonly Member[]): Member[] {
  const having = (wanted: MemberStatus): Member[] => members.filter(({ status }) => status === wanted);
  return [having("connected"), having("cut off"), having("alone").slice(0, 1)].find(({ length }) => length > 0) ?? [];
}

/**
 * A higher version is newer, and so is code that knows all that another does, and more. Where each knows something
 * that the other doesn't, as after a rename, the one that joined last is. `all` is in the order of joining.
 */
function comparerAmong(
  all: readonly Knowledge[],
): (one: Knowledge | undefined, other: Knowledge | undefined) => number {
  const rankOf = (code: Knowledge): number[] => [
    code.version,
    all.findLastIndex((other) => covers(code, other)),
    code.names.length,
    all.findLastIndex((other) => covers(code, other) && covers(other, code)),
  ];
  return (one, other) => {
    if (one === other || one === undefined || other === undefined) return 0;
    const otherRank = rankOf(other);
    return rankOf(one).reduce((lead, value, index) => lead || value - (otherRank[index] as number), 0);
  };
}
