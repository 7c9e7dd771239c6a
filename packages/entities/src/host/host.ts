/**
 * One run of `Entities`. Its process is the parent of every entity, and of its helpers: the gateway, the loops of
 * the committer, ownership and wakeups, and others that start when they are needed. An entity's death harms nobody.
 * A helper's ends the whole, for a supervisor to start afresh from the store.
 */

import { BeamishError, type Steps } from "@beamish/actors";
import { cast, type ExitHook, entitySources, type Peer, type Process, startChild } from "@beamish/actors/internal";
import { alreadyStarted, backoff, hasCode, log, preview } from "@beamish/actors/util";
import { GroupTable, otherNodes, startServer, upgradeListeners } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import type { Step } from "../entity/entity.ts";
import { Quarantine } from "../entity/quarantine.ts";
import type { Settings } from "../entity/settings.ts";
import { shardOf } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import { ADD_A_NODE, memberGroup, SCOPE, typeGroup } from "../routing/protocol.ts";
import { routerFor } from "../routing/router.ts";
import type { BaseStore, Changes, EntityRef, Member, OpenStore } from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import { type CommitListener, Committer } from "./committer.ts";
import { type GatewayHost, gatewayCode } from "./gateway.ts";
import { StoreHealth } from "./health.ts";
import { HostJobs } from "./host-jobs.ts";
import { HostLogs } from "./host-logs.ts";
import { HostedType, type HostParts } from "./hosted-type.ts";
import { Inspector } from "./inspector.ts";
import { Ownership, type OwnershipListener } from "./ownership.ts";
import { Pacer } from "./pacer.ts";
import { Residents } from "./residents.ts";
import type { Shard } from "./shard.ts";
import { StrandedWork } from "./stranded.ts";
import { Wakeups } from "./wakeups.ts";

export interface HostSpec {
  readonly store: BaseStore;
  readonly codes: readonly EntityCode[];
  readonly settings: Settings;
}

const KEYS_IN_A_NUDGE = 1000;
/** How long a stop waits for the store, once its entities have had their time. */
const FAREWELL_MS = 750;
const QUIET_POLL_MS = 2;
const FIRST_REOPEN_MS = 100;
const LONGEST_REOPEN_MS = 2000;
/** What waiting won't cure. */
const LASTING = ["unreadable", "unsupported", "invalid_argument"] as const;

export class Host implements HostParts, GatewayHost, CommitListener, OwnershipListener, ExitHook {
  readonly process: Process;
  readonly settings: Settings;
  readonly health: StoreHealth;
  readonly residents: Residents;
  readonly pacer: Pacer = new Pacer(() => this.process.alive && this.startHelper("pacer", this.pacer));
  readonly quarantine: Quarantine;
  readonly committer: Committer;
  readonly wakeups: Wakeups;
  readonly jobs: HostJobs;
  readonly logs: HostLogs;
  readonly ownership: Ownership;
  readonly types: ReadonlyMap<string, HostedType>;
  readonly gateway: Process;
  readonly store: BaseStore;
  readonly stranded: StrandedWork;
  readonly helpers = new Set<Process>();
  connection: Promise<OpenStore>;
  pending = 0;
  isStopping = false;
  /** Why the store couldn't be opened, while the start waits for it. */
  startFailure: unknown;
  private readonly inspectors: readonly Inspector[];
  private readonly reopen = new Bell();
  private waitUntil: number;
  opened: OpenStore | undefined;
  private closing: Promise<void> | undefined;

  constructor(process: Process, { store, codes, settings }: HostSpec) {
    for (const { name } of codes) {
      const rival = routerFor(name).host?.process;
      if (rival !== undefined) throw alreadyStarted(`Entities: ${rival.describe()} already serves ${name}`, rival);
    }
    this.process = process;
    this.store = store;
    this.settings = settings;
    this.health = new StoreHealth(String(store));
    this.residents = new Residents(process, settings, (entity, reason) =>
      (entity.home as Shard).unload(entity, reason),
    );
    this.quarantine = new Quarantine(process);
    this.committer = new Committer(this, settings);
    this.ownership = new Ownership(this);
    this.types = new Map(codes.map((code) => [code.name, new HostedType(this, code)]));
    this.stranded = new StrandedWork(this);
    this.wakeups = new Wakeups(this);
    this.jobs = new HostJobs(this);
    this.logs = new HostLogs(this);
    this.waitUntil = process.runtime.clock.now() + settings.waitForStore;
    const launch = startServer(gatewayCode, this, { link: process }, () => undefined, true);
    launch.observed = true;
    this.gateway = launch.process;
    this.helpers.add(this.gateway);
    this.connection = store.open();
    this.inspectors = [...this.types.values()].map((type) => new Inspector(type, this));
    for (const type of this.types.values()) type.router.attach(type);
    for (const inspector of this.inspectors) process.runtime.local(entitySources).add(inspector);
    process.runtime.local(upgradeListeners).add(this.onUpgrade);
    process.watch(this);
  }

  *begin(): Steps {
    const { process, committer, ownership, wakeups } = this;
    try {
      const connection = yield* this.join();
      yield* wakeups.revive(process, connection);
      for (const [label, loop] of Object.entries({ committer, ownership, wakeups })) this.startHelper(label, loop);
    } catch (cause) {
      if (cause instanceof BeamishError) throw cause;
      throw new BeamishError("unavailable", `${this.store} can't be opened: ${preview(cause)}`, { cause });
    }
    if (otherNodes() === null && ownership.hasSuccessors && ownership.members.every(({ node }) => node === null)) {
      const advice = `To share the work, ${ADD_A_NODE}. After a crash, this lasts until the lease ends`;
      log("warn", {}, `Entities stands by, as another program seems to serve this store. ${advice}`);
    }
  }

  startHelper(label: string, loop: { run(self: Process, connection: OpenStore): Steps }): void {
    const body = (self: Process): Steps => loop.run(self, this.opened as OpenStore);
    const plan = { label: `Entities ${label}`, body, pastLimit: true };
    this.helpers.add(startChild("Entities", plan, { link: this.process }));
  }

  /** Tries until `waitForStore` has passed. */
  private *join(): Steps<OpenStore> {
    const { process } = this;
    const { clock, random } = process.runtime;
    for (let tries = 0; ; tries++) {
      try {
        const isFirst = this.opened === undefined;
        this.opened = yield* answerTo(process, this.connection);
        if (isFirst) this.advertise();
        if (this.jobs.areUsed) yield* answerTo(process, this.opened.jobs.prepare());
        if (this.logs.areUsed) yield* answerTo(process, this.opened.logs.prepare());
        this.stranded.learn(yield* this.ownership.begin(process, this.opened));
        this.startFailure = undefined;
        return this.opened;
      } catch (error) {
        this.startFailure = error;
        const left = this.waitUntil - clock.now();
        if (left <= 0 || !process.alive || LASTING.some((code) => hasCode(error, code))) throw error;
        if (tries === 0) log("warn", {}, `Entities is waiting for ${this.store}, which failed with ${preview(error)}`);
        const wait = backoff(tries, FIRST_REOPEN_MS, LONGEST_REOPEN_MS, random);
        yield* this.reopen.wait(process, Math.ceil(Math.min(wait, left)));
        if (this.waitUntil === -Infinity) throw error;
        if (this.opened === undefined) this.connection = this.store.open();
      }
    }
  }

  stopWaiting(): void {
    this.waitUntil = -Infinity;
    this.reopen.ring();
  }

  private advertise(): void {
    const table = new GroupTable(this.gateway, SCOPE);
    this.gateway.watch(table);
    table.join(memberGroup(this.ownership.id), this.gateway);
    for (const name of this.types.keys()) table.join(typeGroup(name), this.gateway);
  }

  // What its parts tell and ask

  get obstacle(): string | undefined {
    return this.opened?.obstacle;
  }

  knowsType(type: string): boolean {
    return this.types.has(type) || this.stranded.knows(type);
  }

  onChanges(changes: Changes, steps: readonly Step[]): void {
    const { casts, failed, replies } = changes;
    const { wakeups } = this;
    this.logs.noteCommit(changes, steps);
    this.ownership.noteCommit(false);
    if (casts.length > 0) this.announce(casts.filter(({ due }) => due === 0));
    for (const { type, due } of casts) {
      if (due !== 0) wakeups.lookAt(type, due);
      else if (!this.types.has(type)) this.stranded.noteWork(type);
    }
    for (const { type, parkedAt, due } of failed) if (parkedAt === null) wakeups.lookAt(type, due);
    if (replies.length > 0) wakeups.noteReplies();
  }

  /** Tells entities that they have stored casts. An owner that misses this finds them at its next poll. */
  announce(entities: readonly EntityRef[]): void {
    const nudges = new Map<Peer, EntityRef[]>();
    for (const { type, key } of entities) {
      const plainKey = unescapeText(key);
      if (this.wakeups.wake(type, plainKey)) continue;
      const owner = this.types.get(type)?.router.destination(shardOf(plainKey))?.owner;
      if (owner === undefined || "admit" in owner) continue;
      if (!nudges.has(owner)) nudges.set(owner, []);
      nudges.get(owner)?.push({ type, key });
    }
    for (const [gateway, refs] of nudges) cast(gateway, "wake", refs.length > KEYS_IN_A_NUDGE ? null : refs);
  }

  onLoss(hasFailed: boolean): void {
    if (hasFailed) this.ownership.noteCommit(true);
    this.ownership.refresh();
  }

  onGain(name: string): void {
    const type = this.types.get(name) as HostedType;
    this.wakeups.lookNow();
    type.jobs.lookNow();
    this.logs.lookNow(type);
  }

  onMembers(members: readonly Member[]): void {
    this.jobs.noteMembers(members);
    this.logs.noteMembers(members);
  }

  onDeploy(): void {
    this.wakeups.noteDeploy();
  }

  private readonly onUpgrade = (): void => {
    this.jobs.noteUpgrade();
    if (this.opened !== undefined) for (const type of this.types.values()) this.logs.lookNow(type);
    this.ownership.noteUpgrade();
  };

  // The end

  /** Lets what is under way finish, and hands the shards over. */
  *stop(): Steps {
    const { process, ownership, settings } = this;
    const { clock } = process.runtime;
    const deadline = clock.now() + settings.drain;
    const types = [...this.types.values()];
    const shards = types.flatMap((type) => type.shards);
    const isHealthy = (): boolean =>
      this.health.failureOf("lease") === undefined && [...this.helpers].every(({ alive }) => alive);
    const hasCasts = (shard: Shard): boolean =>
      shard.busyEntities > 0 && [...shard.entities.values()].some(({ hasCasts }) => hasCasts);
    const isAlone = !ownership.hasSuccessors;
    this.isStopping = true;
    // A handler or job that is running may call other entities, so every shard is served while it has a chance to finish.
    yield* this.waitWhile(
      () => (shards.some(hasCasts) || types.some(({ jobs }) => jobs.running > 0)) && isHealthy(),
      deadline - settings.drain * (isAlone ? 0.1 : 2 / 3),
    );
    // With nobody to hand over to, a request that is turned away fails. So it goes on serving while requests keep coming.
    if (isAlone)
      yield* this.waitWhile(
        () => (this.pending > 0 || shards.some(hasCasts)) && isHealthy(),
        deadline - settings.drain / 3,
      );
    ownership.leave(deadline);
    yield* this.waitWhile(() => shards.some(({ isHeld }) => isHeld) && isHealthy(), deadline + FAREWELL_MS);
    for (const helper of this.helpers) if (helper !== this.gateway) helper.endQuietly("normal");
    this.dropShards();
    const closed = new Bell();
    void this.close().then(() => closed.ring());
    yield* closed.wait(process, FAREWELL_MS);
    ownership.tellOthers();
  }

  private *waitWhile(condition: () => boolean, deadline: number): Steps {
    const { process } = this;
    while (condition() && process.runtime.clock.now() < deadline) yield* new Bell().wait(process, QUIET_POLL_MS);
  }

  private dropShards(): void {
    for (const { shards } of this.types.values()) for (const shard of shards) shard.lose();
    this.committer.abort();
  }

  private close(): Promise<void> {
    this.closing ??= this.connection.then(
      (connection) => connection.close(),
      () => {},
    );
    return this.closing;
  }

  onExit(): void {
    for (const helper of this.helpers) helper.endQuietly("shutdown");
    for (const type of this.types.values()) type.router.detach(type);
    for (const inspector of this.inspectors) this.process.runtime.local(entitySources).delete(inspector);
    this.process.runtime.local(upgradeListeners).delete(this.onUpgrade);
    this.ownership.reach.setIsolated(false);
    this.dropShards();
    void this.close();
  }
}
