/**
 * How many of a type's shards each member is to own, and to whom they may go. Every member works this out alike, from
 * the same membership.
 *
 * In a deploy the members' code differs. A member's _peers_ are those with a higher version, or with all that it knows.
 * While it stays, it evens shares out only with them. A shard goes to any other member only for work that needs it,
 * and is then _pinned_: it can go on only to a peer. So no shard goes back and forth.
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
  /** Undefined if it may give its shards to anyone. */
  readonly peers: readonly string[] | undefined;
  /** `code` is left out unless it may know more than this member's, and can read its rows. */
  private readonly others: readonly { id: string; code: Knowledge | undefined; isPeer: boolean }[];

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

    const own = serving.find((member) => member.id === id)?.code?.get(type);
    this.others = others.map(({ id, code }) => {
      const theirs = code?.get(type);
      const isKnown = own !== undefined && theirs !== undefined && theirs !== own;
      const isPeer = !isKnown || theirs.version > own.version || covers(theirs, own);
      return { id, code: isKnown && theirs.version >= own.version ? theirs : undefined, isPeer };
    });
    const peers = this.others.flatMap(({ id, isPeer }) => (isPeer ? [id] : []));
    this.peers = this.quotas.has(id) && peers.length < others.length ? peers : undefined;
  }

  lacksMine(member: string | null): boolean {
    return this.others.some(({ id, isPeer }) => id === member && !isPeer);
  }

  /** Those that can have a shard for which this member's code is too old. */
  heirsFor(need: Knowledge, isPinned: boolean): string[] {
    return this.others.flatMap(({ id, code, isPeer }) =>
      code && covers(code, need) && (isPeer || !isPinned) ? [id] : [],
    );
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
