/** The seam between a node and a transport that reaches other machines. */

import type { Route } from "../connection/route.ts";
import type { Transport } from "../types.ts";

/** Keys on whose history all nodes agree. Each method rejects if it can't tell what happened. */
export interface Store {
  /** Why the last request failed, unless one has succeeded since. */
  readonly failure: Error | undefined;
  /** Makes it if need be, and says how many servers keep it. */
  open(): Promise<{ readonly replicas: number }>;
  /** A key that was never written has revision 0, and one that is free has no value. */
  read(key: string): Promise<{ readonly revision: number; readonly value: string | undefined }>;
  /** Writes only if the key is still at `revision`, and gives the new one. Revisions rise across all keys. */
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
  /** The address of the server that it is connected to, while it is. */
  readonly server: string | undefined;
  /** Why leases can't be kept just now, if they can't. */
  readonly leaseFailure: Error | undefined;
  /** Where global names are kept. */
  readonly store: Store;
  /** Whether the server answers within a few seconds. */
  isAnswering(): Promise<boolean>;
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
  /** Whatever was on its way may be lost. */
  interrupted(): void;
  /** The node can't go on. */
  fail(error: Error): void;
}

/** The inside of a `Transport`. */
export abstract class BaseTransport implements Transport {
  declare readonly "~transport": true;

  /** Claims the member's name, and meets the nodes that are there. It gives the way to leave in order. */
  abstract join(member: Member): Promise<() => Promise<void>>;
}
