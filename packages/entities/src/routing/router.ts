/** Where the entities of one type are, as far as this runtime knows. It needn't run `Entities` itself. */

import { BeamishError, type ErrorCode } from "@beamish/actors";
import {
  type Alarm,
  cancelledAtShutdown,
  currentRuntime,
  type Peer,
  type Process,
  plainCall,
} from "@beamish/actors/internal";
import { backoff, preview } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import { DEFAULT_MAX_PENDING, type Settings } from "../entity/settings.ts";
import { SHARDS, shardOf } from "../format/keys.ts";
import type { BaseStore } from "../store/store.ts";
import { type Destination, type Directions, Lane, type LocalOwner } from "./lane.ts";
import { ADD_A_NODE, gatewaysIn, memberGroup, type Owner, typeGroup } from "./protocol.ts";
import type { Request } from "./request.ts";

/** How long requests wait for a type that nobody serves, as when a supervisor restarts its `Entities`. */
export const GRACE_MS = 2000;
const FIRST_RETRY_MS = 5;
const LONGEST_RETRY_MS = 250;
const ASK_MS = 1000;

/** What a router needs of the `Entities` that serves its type here. */
export interface LocalHost extends LocalOwner {
  readonly settings: Settings;
  readonly process: Process;
  readonly gateway: Peer;
  readonly store: BaseStore;
  /** As its store last told. */
  readonly owners: readonly Owner[];
  /** Why it can't reach its store, if it can't. */
  readonly failure: unknown;
  readonly startFailure: unknown;
  readonly obstacle: string | undefined;
  /** Null unless the observer has a page open. */
  readonly meter: { noteSent(request: Request): void } | null;
  /** Undefined unless it takes requests for the shard. */
  epochServed(shard: number): number | undefined;
  /** Asks the store who owns what. */
  refresh(): void;
}

const routers = (): Map<string, Router> => new Map();

export function routerFor(type: string): Router {
  const all = currentRuntime().local(routers);
  const known = all.get(type);
  if (known !== undefined) return known;
  const router = new Router(type);
  all.set(type, router);
  return router;
}

export class Router implements Directions {
  host: LocalHost | null = null;
  pending = 0;
  /** Tells the followers of logs that owners may have changed. */
  onReview: (() => void) | null = null;
  private readonly type: string;
  private readonly runtime = currentRuntime();
  private readonly lanes = Array.from({ length: SHARDS }, (_, shard) => new Lane(this, shard));
  /** What another node has told, for when the store can't be asked from here. */
  private heard: readonly Owner[] = [];
  private askFailure: unknown;
  private isAsking = false;
  private isWatching = false;
  private asks = 0;
  private retry: Alarm | null = null;
  private retries = 0;
  private lastHosted = -Infinity;
  /** The requests that its last host left unanswered, and the store that they were meant for. */
  private left: { readonly store: BaseStore; readonly requests: WeakSet<Request> } | null = null;

  constructor(type: string) {
    this.type = type;
    this.runtime.local(cancelledAtShutdown).add({ cancel: () => this.failWaiting("noproc", "`shutdown` was called") });
  }

  send(request: Request): void {
    const limit = this.host?.settings.maxPending ?? DEFAULT_MAX_PENDING;
    this.host?.meter?.noteSent(request);
    if (this.pending >= limit) request.failWith("overloaded", `failed: ${limit} requests are pending (see maxPending)`);
    else (this.lanes[shardOf(request.message.key)] as Lane).add(request);
  }

  /** Any process that can answer for the type's store. */
  anyGateway(): Peer {
    const gateway = this.host?.gateway ?? gatewaysIn(typeGroup(this.type))[0];
    if (gateway === undefined) throw this.noGateway();
    return gateway;
  }

  /** All of those, best first. This node's is the last if its store is failing. */
  gateways(): Peer[] {
    const { host } = this;
    const others = gatewaysIn(typeGroup(this.type));
    if (host === null) return others;
    return host.failure === undefined ? [host.gateway, ...others] : [...others, host.gateway];
  }

  noGateway(): BeamishError {
    return new BeamishError("noproc", `${this.type}: ${this.unhosted()}`);
  }

  attach(host: LocalHost): void {
    const { left } = this;
    this.left = null;
    this.host = host;
    if (left === null || left.store.isSameAs(host.store)) return;
    const requests = this.requests().filter((request) => left.requests.has(request));
    this.failWaiting("noproc", "its `Entities` has stopped, and the next has another store", undefined, requests);
  }

  detach({ owners, store }: LocalHost): void {
    this.heard = owners;
    this.left = this.pending === 0 ? null : { store, requests: new WeakSet(this.requests()) };
    this.host = null;
    this.lastHosted = this.runtime.clock.now();
  }

  /** Who owns what may have changed. */
  review(): void {
    for (const lane of this.lanes) lane.review();
    this.onReview?.();
  }

  destination(shard: number): Destination | undefined {
    const { host } = this;
    const served = host?.epochServed(shard);
    if (host !== null && served !== undefined) return { owner: host, epoch: served };
    const { member, epoch } = this.ownerOf(shard);
    const [owner] = member === null ? [] : gatewaysIn(memberGroup(member));
    return owner && { owner, epoch };
  }

  private ownerOf(shard: number): Owner {
    const { host } = this;
    return (
      (host !== null && host.failure === undefined ? host.owners : this.heard)[shard] ?? { member: null, epoch: 0 }
    );
  }

  get obstacle(): string | undefined {
    return this.host?.obstacle;
  }

  explain(shard: number): string {
    const failure = this.host?.failure ?? this.host?.startFailure ?? this.askFailure;
    if (failure !== undefined) return `its owner couldn't be found, because of ${preview(failure)}`;
    if (this.ownerOf(shard).member === null || this.destination(shard) !== undefined)
      return "its shard was changing hands";
    if (otherNodes() !== null) return "the node that owns it can't be reached from here, or is handing it over";
    return `it is being handed over, or belongs to another program. To reach that, ${ADD_A_NODE}`;
  }

  // While requests wait

  /** With no store to tell it, a node would learn that an owner has frozen only when the connection times out. */
  noteSentAway(): void {
    if (this.isWatching || (this.host !== null && this.host.failure === undefined)) return;
    this.isWatching = true;
    this.runtime.timers.after(ASK_MS / 2, () => {
      this.isWatching = false;
      if (this.pending === 0) return;
      this.findOwners();
      this.noteSentAway();
    });
  }

  noteStalled(): void {
    if (this.retry !== null) return;
    // A node may not yet have met those that serve the type.
    if (this.retries === 0 && otherNodes() !== null) this.lastHosted = this.runtime.clock.now();
    const isHopeless = this.host === null && this.runtime.clock.now() - this.lastHosted >= GRACE_MS;
    this.retry = this.runtime.timers.after(
      isHopeless ? 0 : backoff(this.retries, FIRST_RETRY_MS, LONGEST_RETRY_MS),
      () => this.tryAgain(),
    );
  }

  private tryAgain(): void {
    this.retries++;
    this.review();
    if (this.lanes.some(({ isStalled }) => isStalled)) this.findOwners();
    this.retry = null;
    if (this.lanes.some(({ isStalled }) => isStalled)) this.noteStalled();
    else this.retries = 0;
  }

  findOwners(): void {
    const { host } = this;
    const others = gatewaysIn(typeGroup(this.type));
    const time = this.runtime.clock.now();
    if (host !== null || others.length > 0) this.lastHosted = time;
    host?.refresh();
    if (host !== null && host.failure === undefined) return;
    if (others.length > 0) this.ask(others[this.asks++ % others.length] as Peer);
    else if (time - this.lastHosted >= GRACE_MS) this.failWaiting("noproc", this.unhosted());
  }

  /** The store has just failed to say who owns what. Other nodes may still know. */
  noteStoreFailure(cause: unknown): void {
    if (gatewaysIn(typeGroup(this.type)).length === 0) this.failForStore(cause);
  }

  private ask(gateway: Peer): void {
    if (this.isAsking) return;
    this.isAsking = true;
    const asked = plainCall<Owner[]>(gateway, "owners", this.type, ASK_MS);
    asked.onSettled(() => {
      this.isAsking = false;
      this.askFailure = asked.fulfilled ? undefined : asked.result;
      if (asked.fulfilled) this.heard = asked.result as Owner[];
      this.review();
      // Two that can't reach the store are enough to say that it is down.
      if (!asked.fulfilled && this.host?.failure !== undefined) this.failForStore(this.host.failure);
    });
  }

  private failForStore(cause: unknown): void {
    this.failWaiting("unavailable", `the store is failing with ${preview(cause)}`, { cause });
  }

  private requests(): Request[] {
    return this.lanes.flatMap(({ requests }) => requests.toArray());
  }

  private failWaiting(code: ErrorCode, why: string, options?: ErrorOptions, among = this.requests()): void {
    for (const request of among) {
      if (request.attempt !== null) continue;
      if (request.sentAt === undefined) request.failWith(code, `failed: ${why}`, options);
      else request.failWith("unavailable", `failed, and may have been applied: ${why}`, options);
    }
  }

  private unhosted(): string {
    if (otherNodes()?.isCutOff) return `this node has lost its server, and with it those that serve ${this.type}`;
    return `no \`Entities\` is running with ${this.type} among its entities`;
  }
}
