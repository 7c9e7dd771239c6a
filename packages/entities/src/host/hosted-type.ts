import type { EntityMetrics, Steps } from "@beamish/actors";
import type { Peer, Process } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { currentOf } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import type { Delivery } from "../entity/delivery.ts";
import type { Entity, Step, Totals } from "../entity/entity.ts";
import type { Page } from "../entity/inbox.ts";
import { needOfRequest, needOfVersion } from "../entity/knowledge.ts";
import { LongTurns } from "../entity/long-turns.ts";
import type { Quarantine } from "../entity/quarantine.ts";
import { type Retry, retryOf, type Settings } from "../entity/settings.ts";
import { Survived } from "../entity/unfinished.ts";
import { Warnings } from "../entity/warnings.ts";
import { SHARDS } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import type { FindJobs, QueueHost } from "../jobs/queue.ts";
import { TypeJobs } from "../jobs/type-jobs.ts";
import type { Owner } from "../routing/protocol.ts";
import { type LocalHost, type Router, routerFor } from "../routing/router.ts";
import type { BaseStore, CastRow, Knowledge, OpenStore, ShardRow, StateRow } from "../store/store.ts";
import { admit } from "./admission.ts";
import { answerTo } from "./bell.ts";
import type { Committer } from "./committer.ts";
import type { StoreHealth } from "./health.ts";
import type { Owned, Ownership } from "./ownership.ts";
import type { Pacer } from "./pacer.ts";
import type { RequestMeter } from "./request-meter.ts";
import type { Residents } from "./residents.ts";
import { Shard, type ShardServices } from "./shard.ts";
import type { Wakeups } from "./wakeups.ts";

/** The parts of an `Entities` that all its types use. */
export interface HostParts {
  readonly process: Process;
  readonly gateway: Peer;
  readonly settings: Settings;
  readonly health: StoreHealth;
  readonly residents: Residents;
  readonly pacer: Pacer;
  readonly quarantine: Quarantine;
  readonly committer: Committer;
  readonly wakeups: Wakeups;
  readonly jobs: { recount(type: HostedType): void };
  readonly ownership: Ownership;
  readonly connection: Promise<OpenStore>;
  readonly store: BaseStore;
  readonly obstacle: string | undefined;
  readonly isStopping: boolean;
  readonly startFailure: unknown;
  pending: number;
  knowsType(type: string): boolean;
}

/** One entity type on this node: its shards, and the door through which requests come in. */
export class HostedType implements ShardServices, LocalHost, Owned, QueueHost {
  readonly name: string;
  readonly code: EntityCode;
  readonly process: Process;
  readonly settings: Settings;
  readonly residents: Residents;
  readonly pacer: Pacer;
  readonly quarantine: Quarantine;
  readonly ownership: Ownership;
  readonly router: Router;
  readonly shards: readonly Shard[];
  readonly totals: Totals = { loads: 0, turns: 0, errors: 0, parked: 0 };
  readonly longTurns: LongTurns;
  readonly survived = new Survived();
  readonly warnings = new Warnings();
  readonly jobs = new TypeJobs(this);
  owners: Owner[] = [];
  firstSize = 0;
  meter: RequestMeter | null = null;
  private readonly host: HostParts;
  private pending = 0;

  constructor(host: HostParts, code: EntityCode) {
    this.host = host;
    this.name = code.name;
    this.code = code;
    this.process = host.process;
    this.settings = host.settings;
    this.residents = host.residents;
    this.pacer = host.pacer;
    this.quarantine = host.quarantine;
    this.ownership = host.ownership;
    this.longTurns = new LongTurns(host.process, () => this.turnTimeout);
    this.router = routerFor(code.name);
    this.shards = Array.from({ length: SHARDS }, (_, shard) => new Shard(this, shard));
  }

  metrics(): EntityMetrics {
    const { committer, health } = this.host;
    return {
      type: this.name,
      loaded: this.shards.reduce((sum, { entities }) => sum + entities.size, 0),
      shards: this.shards.filter(({ isHeld }) => isHeld).length,
      pending: this.pending,
      commitTime: committer.commitTime,
      storeError: health.failure === undefined ? undefined : preview(health.failure),
      ...(this.jobs.queues.size > 0 && { jobs: this.jobs.metrics() }),
      totals: { ...this.totals, commits: committer.commits },
    };
  }

  // For requests

  get gateway(): Peer {
    return this.host.gateway;
  }

  get failure(): unknown {
    return this.host.health.failureOf("lease");
  }

  get startFailure(): unknown {
    return this.host.startFailure;
  }

  get store(): BaseStore {
    return this.host.store;
  }

  get obstacle(): string | undefined {
    return this.host.obstacle;
  }

  epochServed(shard: number): number | undefined {
    const { isServing, epoch } = this.shards[shard] as Shard;
    return isServing ? epoch : undefined;
  }

  refresh(): void {
    this.ownership.refresh();
  }

  /** The shard must be served here. */
  admit(index: number, delivery: Delivery): void {
    const { maxPending } = this.settings;
    const shard = this.shards[index] as Shard;
    this.meter?.noteAdmitted(delivery);
    if (this.host.pending >= maxPending)
      delivery.failWith("overloaded", `failed: ${maxPending} requests are pending (see maxPending)`);
    else admit(this, shard, delivery);
  }

  noteAdmitted(): void {
    this.pending++;
    this.host.pending++;
  }

  // For ownership

  noteOwners(rows: readonly ShardRow[]): void {
    this.owners = [];
    for (const { shard, owner, epoch } of rows) this.owners[shard] = { member: owner, epoch };
    this.router.review();
  }

  noteStoreFailure(cause: unknown): void {
    this.router.noteStoreFailure(cause);
  }

  // For jobs

  betweenCommits(look: (find: FindJobs) => Steps): void {
    const { committer, health } = this.host;
    committer.addLook((self, { jobs }) =>
      look(function* (query) {
        try {
          if (!jobs.exists) yield* answerTo(self, jobs.prepare());
          const rows = yield* answerTo(self, jobs.due(query));
          health.succeeded("jobs");
          return rows;
        } catch (error) {
          health.failed("jobs", error);
          return undefined;
        }
      }),
    );
  }

  noteBacklog(): void {
    this.host.jobs.recount(this);
  }

  // For entities

  get version(): number {
    return currentOf(this.code).version;
  }

  get hasLog(): boolean {
    return currentOf(this.code).own.log !== null;
  }

  get retry(): Retry {
    return retryOf(currentOf(this.code).own.retry, this.settings.retry);
  }

  get turnTimeout(): number | undefined {
    return currentOf(this.code).own.turnTimeout ?? this.settings.turnTimeout;
  }

  get isStopping(): boolean {
    return this.host.isStopping;
  }

  needOf(state: StateRow | undefined, page: Page | undefined): Knowledge | undefined {
    if (!this.ownership.isShared) return undefined;
    const { version, casts } = currentOf(this.code);
    if (state !== undefined && state.version > version) return needOfVersion(state.version);
    const isUnknown = ({ request }: CastRow): boolean => !casts.has(unescapeText(request));
    const row = page?.casts.find(isUnknown) ?? page?.timers.find(isUnknown);
    return row && needOfRequest("cast", unescapeText(row.request));
  }

  knowsType(type: string): boolean {
    return this.host.knowsType(type);
  }

  read(entity: Entity, hasCaller: boolean): void {
    this.host.committer.addReader(entity, hasCaller);
  }

  commit(step: Step): void {
    this.meter?.noteStep(step);
    this.host.committer.add(step);
  }

  noteAnswered(): void {
    this.pending--;
    this.host.pending--;
  }

  noteAwake(): void {
    this.host.wakeups.noteAwake(this.name);
  }
}
