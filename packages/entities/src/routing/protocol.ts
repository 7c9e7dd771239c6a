/**
 * How nodes find and ask each other about entities. Nodes of different releases meet here, so only add to it.
 *
 * Each `Entities` has a gateway process, which is in one group for its member id and one for each of its types. The
 * groups are the cluster's own, so this needs nothing of the cluster, and costs nothing without one.
 */

import type { Peer } from "@beamish/actors/internal";
import { otherNodes } from "@beamish/otp/internal";
import type { Message } from "../entity/delivery.ts";
import type { EntryRow } from "../store/logs.ts";

/** No registered name has a NUL, so no user's `Groups` shares this. */
export const SCOPE = "\0entities";

export const ADD_A_NODE =
  'call `startNode` from "beamish/cluster" first in every replica: `await startNode({ transport: postgres(url) })`';

export const memberGroup = (id: string): string => `member:${id}`;
export const typeGroup = (type: string): string => `type:${type}`;

export function gatewaysIn(group: string): Peer[] {
  return otherNodes()?.members(SCOPE, group) ?? [];
}

export interface Owner {
  readonly member: string | null;
  readonly epoch: number;
}

/** The payload of the call `request`. It is served only by the owner of that very epoch. */
export interface Addressed extends Message {
  readonly epoch: number;
}

/** Its reply. Errors travel in it, so that a call that fails has failed on its way. */
export interface Answer {
  /** A `failure` is an error of ours, and a `refusal` is the handler's own. */
  readonly outcome: "value" | "refusal" | "failure" | "moved";
  readonly value?: unknown;
}

/** The payload of the call `poll`. See host/publisher.ts. */
export interface Poll {
  readonly type: string;
  readonly shard: number;
  readonly epoch: number;
  /** Of the subscription, which only its first poll may make. */
  readonly id: string;
  readonly isFirst: boolean;
  readonly add: readonly string[];
  readonly drop: readonly string[];
}

/** What has been committed for one key. The rows have no gap, but may end before `last`. */
export interface News {
  readonly key: string;
  readonly last: number;
  readonly rows: readonly EntryRow[];
}

/** After "moved" the subscription is over. */
export type PollAnswer = readonly News[] | "moved";
