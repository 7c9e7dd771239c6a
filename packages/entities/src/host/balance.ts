/** How many of a type's shards each member is to own. Every member works this out alike, from the same roster. */

import { SHARDS } from "../format/keys.ts";
import type { Member, MemberStatus } from "../store/store.ts";

export interface Share {
  readonly quota: number;
  /** Where it begins to look for free shards, so that members that look together choose different ones. */
  readonly first: number;
  /** Whether another member would take what it gives up. */
  readonly hasSuccessor: boolean;
}

export function shareOf(id: string, type: string, members: readonly Member[]): Share {
  const eligible = eligibleAmong(members.filter(({ types }) => types.includes(type)));
  const place = eligible.findIndex((member) => member.id === id);
  const hasSuccessor = eligible.some((member) => member.id !== id);
  if (place === -1) return { quota: 0, first: 0, hasSuccessor };
  const even = Math.floor(SHARDS / eligible.length);
  return { quota: even + (place < SHARDS % eligible.length ? 1 : 0), first: place * even, hasSuccessor };
}

/**
 * Shards go to those that requests can reach. If the network is down for all, each keeps its share, and serves its own
 * callers and timers. Programs that are no nodes can't pass requests on, so the oldest has all, and the rest stand by.
 */
function eligibleAmong(members: readonly Member[]): Member[] {
  const having = (wanted: MemberStatus): Member[] => members.filter(({ status }) => status === wanted);
  return [having("connected"), having("cut off"), having("alone").slice(0, 1)].find(({ length }) => length > 0) ?? [];
}
