import type { EntityMetrics, Steps } from "@beamish/actors";
import type { EntitySource, ParkedSummary, Peer, Process } from "@beamish/actors/internal";
import { isThenable, preview } from "@beamish/actors/util";
import { currentOf, invalidPayload, type Validation, validate, whyUnknown } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import type { Delivery } from "../entity/delivery.ts";
import type { Entity, Step, Totals } from "../entity/entity.ts";
import type { Page } from "../entity/inbox.ts";
import { needOfRequest, needOfVersion } from "../entity/knowledge.ts";
import { LongTurns } from "../entity/long-turns.ts";
import type { Quarantine } from "../entity/quarantine.ts";
import { admitRead } from "../entity/reads.ts";
import { type Retry, retryOf, type Settings } from "../entity/settings.ts";
import { Warnings } from "../entity/warnings.ts";
import { decode } from "../format/decode.ts";
import { SHARDS } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import type { FindJobs, QueueHost } from "../jobs/queue.ts";
import { TypeJobs } from "../jobs/type-jobs.ts";
import type { Owner } from "../routing/protocol.ts";
import { type LocalHost, type Router, routerFor } from "../routing/router.ts";
import type { BaseStore, CastRow, Knowledge, OpenStore, ShardRow, StateRow } from "../store/store.ts";
import { answerTo } from "./bell.ts";
import type { Committer } from "./committer.ts";
import type { StoreHealth } from "./health.ts";
import type { Owned, Ownership } from "./ownership.ts";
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
  readonly quarantine: Quarantine;
  readonly committer: Committer;
  readonly wakeups: Wakeups;
  readonly ownership: Ownership;
  readonly connection: Promise<OpenStore>;
  readonly store: BaseStore;
  readonly obstacle: string | undefined;
  readonly isStopping: boolean;
  readonly startFailure: unknown;
  pending: number;
  knowsType(type: string): boolean;
  recountJobs(type: HostedType): void;
}

/** One entity type on this node: its shards, and the door through which requests come in. */
export class HostedType implements ShardServices, LocalHost, Owned, EntitySource, QueueHost {
  readonly name: string;
  readonly code: EntityCode;
  readonly process: Process;
  readonly settings: Settings;
  readonly residents: Residents;
  readonly quarantine: Quarantine;
  readonly ownership: Ownership;
  readonly router: Router;
  readonly shards: readonly Shard[];
  readonly totals: Totals = { loads: 0, turns: 0, errors: 0, parked: 0 };
  readonly longTurns: LongTurns;
  readonly warnings = new Warnings();
  readonly jobs = new TypeJobs(this);
  owners: Owner[] = [];
  private readonly host: HostParts;
  private pending = 0;

  constructor(host: HostParts, code: EntityCode) {
    this.host = host;
    this.name = code.name;
    this.code = code;
    this.process = host.process;
    this.settings = host.settings;
    this.residents = host.residents;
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

  shardOwners(): (string | undefined)[] {
    const { id, members } = this.host.ownership;
    const names = new Map(
      members.map((member) => [member.id, member.node ?? (member.id === id ? "this program" : "another program")]),
    );
    return this.owners.map(({ member }) => names.get(member ?? ""));
  }

  async parkedCasts(limit: number): Promise<ParkedSummary[]> {
    const rows = await (await this.host.connection).parked(this.name, 0, limit);
    const { hasSecrets } = currentOf(this.code);
    return rows.map(({ id, key, request, payload, attempts, error, parkedAt }) => ({
      id,
      key: unescapeText(key),
      request: unescapeText(request),
      payload: hasSecrets ? undefined : payload,
      attempts,
      error: unescapeText(String(error)),
      parkedAt,
    }));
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
    const shard = this.shards[index] as Shard;
    const { key, kind, request } = delivery.message;
    const { maxPending } = this.settings;
    if (this.host.pending >= maxPending) {
      delivery.failWith("overloaded", `failed: ${maxPending} requests are pending (see maxPending)`);
      return;
    }
    const code = currentOf(this.code);
    if (kind === "call" && code.own.reads.has(request)) {
      this.pending++;
      this.host.pending++;
      admitRead(shard.entityAt(key), delivery, code);
      return;
    }
    const entity = shard.entities.get(key);
    let isUnknown = false;
    // Requests that have timed out still count, so one handler that hangs would in the end have every key refused.
    if (entity !== undefined && entity.givenUp >= maxPending / 10) {
      delivery.failWith("overloaded", `failed: it is ${entity.givenUp} requests behind callers that have given up`);
    } else if (this.ownership.isShared && !(kind === "call" ? code.calls : code.casts).has(request)) isUnknown = true;
    else if (kind === "cast") this.checkCast(shard, delivery);
    else if (delivery.caller !== null && delivery.caller === entity?.process) {
      delivery.failWith("deadlock", "would deadlock: it is calling itself");
    }
    if (!delivery.pending) return;
    this.pending++;
    this.host.pending++;
    if (isUnknown) delivery.isChecked = false;
    shard.entityAt(key).admit(delivery);
    if (isUnknown) shard.seekNewerCode(needOfRequest(kind, request), () => this.checkAgain(shard, delivery));
  }

  /** For a request that has waited, and kept those behind it waiting, while newer code was sought. */
  private checkAgain(shard: Shard, delivery: Delivery): void {
    if (delivery.pending) {
      delivery.isChecked = true;
      if (delivery.message.kind === "cast") this.checkCast(shard, delivery);
      if (!delivery.pending) delivery.isChecked = false;
    }
    shard.entities.get(delivery.message.key)?.advance();
  }

  /** Its sender is still there to be told, which it won't be when the cast is handled. */
  private checkCast(shard: Shard, delivery: Delivery): void {
    const code = currentOf(this.code);
    const { request, key } = delivery.message;
    const payload = delivery.payload as string;
    const { maxSize } = this.settings;
    if (!code.casts.has(request)) {
      delivery.failWith("unknown_request", `failed: ${whyUnknown(code, "cast")}`);
      return;
    }
    if (Buffer.byteLength(payload) > maxSize) {
      delivery.failWith("unstorable", `failed: its payload takes over ${maxSize} bytes (see maxSize)`);
      return;
    }
    const schema = code.own.schemas.get(request);
    if (schema === undefined) return;
    const conclude = (result: Validation): void => {
      if (result.issues !== undefined) delivery.fail(invalidPayload(delivery.describe(), result));
      delivery.isChecked = result.issues === undefined;
    };
    const result = validate(schema, decode(payload));
    if (!isThenable(result)) {
      conclude(result);
      return;
    }
    delivery.isChecked = false;
    delivery.onRelease(() => void Promise.resolve().then(() => shard.entities.get(key)?.advance()));
    result.then((late) => {
      conclude(late);
      shard.entities.get(key)?.advance();
    });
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
    this.host.recountJobs(this);
  }

  // For entities

  get version(): number {
    return currentOf(this.code).version;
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

  read(entity: Entity): void {
    this.host.committer.addReader(entity);
  }

  commit(step: Step): void {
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
