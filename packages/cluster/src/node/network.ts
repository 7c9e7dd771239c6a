/** The seam between a node and a transport that reaches other machines. */

import { BeamishError } from "@beamish/actors";
import { invalid, preview } from "@beamish/actors/util";
import type { Route } from "../connection/route.ts";
import type { Transport } from "../types.ts";

/** A key as it was read. One that was never written has revision 0, and one that is free has no value. */
export interface Entry {
  readonly revision: number;
  readonly value: string | undefined;
  /**
   * Set if the store may have lost later writes to the key, as in a failover, and has had none since. It is how many
   * milliseconds ago the last such write can have been made.
   */
  readonly doubtfulFor?: number | undefined;
}

/** Keys on whose history all nodes agree. Each method rejects if it can't tell what happened. */
export interface Store {
  /** Why the last request failed, unless one has succeeded since. */
  readonly failure: Error | undefined;
  /** Makes it if need be, and says how many servers keep it. */
  open(): Promise<{ readonly replicas: number }>;
  read(key: string): Promise<Entry>;
  /** Writes only if the key is still at `revision`, and gives the new one. A key's revisions only rise. */
  write(
    key: string,
    value: string,
    revision: number,
    timeout: number,
    uncontested: boolean,
  ): Promise<number | undefined>;
  erase(key: string, revision: number): Promise<void>;
}

/** The store won't do this however often it is asked, until an operator changes something. */
export class StoreRefusal extends Error {}

export interface Network {
  readonly kind: "NATS" | "PostgreSQL";
  /** The address of the server that it is connected to, while it is. */
  readonly server: string | undefined;
  /** Why it has no server, if it knows. */
  readonly outage?: string | undefined;
  /** Why leases can't be kept just now, if they can't. */
  readonly leaseFailure: Error | undefined;
  /** Where global names are kept. */
  readonly store: Store;
  /** Whether the server answers within a few seconds. */
  isAnswering(): Promise<boolean>;
  /** Whether the server says, from now on, that no such node is connected to it. False if it can't be asked. */
  isAbsent(node: string): Promise<boolean>;
  /** There is none while the network itself is out of reach. */
  routeTo(node: string): Route | undefined;
}

/** What a network needs of its node. */
export interface Member {
  readonly name: string;
  readonly heartbeatTimeout: number;
  /** It aborts when the node ends, and the network must then let go of everything. */
  readonly signal: AbortSignal;
  /** The name is this node's, and packets can flow. */
  attach(network: Network): void;
  receive(node: string, route: Route, packet: Uint8Array): void;
  /** Resolves once there is a connection to a node that has been seen, or the attempt has failed. */
  meet(node: string): Promise<void>;
  /** The nodes to which it has a connection over the network, or is making one. */
  peers(): string[];
  /** The server says that a node is no longer connected to it. */
  absent(node: string): void;
  /** A node has connected to the server anew, so whatever was on its way to it or from it may be lost. */
  returned(node: string): void;
  /** Whatever was on its way may be lost. */
  interrupted(): void;
  /** The node can't go on. */
  fail(error: Error): void;
}

export function checkClusterName(what: string, cluster: unknown): string {
  if (typeof cluster === "string" && /^[\w-]{1,64}$/.test(cluster)) return cluster;
  throw invalid(what, 'up to 64 letters, digits, "_" and "-"', cluster);
}

/** Fails `startNode`. An error of ours already says all that there is to say. */
export function refuse(what: string, cause: unknown): never {
  if (cause instanceof BeamishError) throw cause;
  throw new BeamishError("noconnection", `startNode: ${what}: ${preview(cause, 400)}`, { cause });
}

/** The inside of a `Transport`. */
export abstract class BaseTransport implements Transport {
  declare readonly "~transport": true;

  /** Claims the member's name, and meets the nodes that are there. It gives the way to leave in order. */
  abstract join(member: Member): Promise<() => Promise<void>>;
}
