/** What the observer sees of one type, and does to it. Looking loads no entity and runs no handler. */

import type { EntityMetrics } from "@beamish/actors";
import type { EntitySource } from "@beamish/actors/internal";
import type {
  Backlog,
  CastSummary,
  EntityInspector,
  EntityPlace,
  EntrySummary,
  JobSummary,
  RequestListener,
  StoredEntity,
} from "@beamish/actors/seams";
import { invalid, preview, wallTime } from "@beamish/actors/util";
import { currentOf } from "@beamish/otp/internal";
import { Effects } from "../entity/effects.ts";
import type { Entity } from "../entity/entity.ts";
import { covers, needOfRequest } from "../entity/knowledge.ts";
import { decodeRow } from "../entity/saved-state.ts";
import { decode } from "../format/decode.ts";
import { isJobId, isOutcomeTimer } from "../format/job-ids.ts";
import { checkKey, shardOf } from "../format/keys.ts";
import { escapeText, unescapeText } from "../format/text.ts";
import type { EntityJobs } from "../jobs/entity-jobs.ts";
import type { JobCountRow, SeenCast } from "../store/inspection.ts";
import type { JobListing, JobRow } from "../store/jobs.ts";
import { type EntityRef, LAST, type OpenStore, type StateRow } from "../store/store.ts";
import { answerTo } from "./bell.ts";
import type { HostedType, HostParts } from "./hosted-type.ts";
import { RequestMeter } from "./request-meter.ts";
import type { Shard } from "./shard.ts";
import type { StrandedWork } from "./stranded.ts";

const UNPARKED_AT_ONCE = 500;
const LOG_BYTES = 1024 * 1024;
const LONGEST_VALUE = 500;

interface InspectedHost extends HostParts {
  readonly types: ReadonlyMap<string, HostedType>;
  readonly stranded: StrandedWork;
  announce(entities: readonly EntityRef[]): void;
}

export class Inspector implements EntitySource, EntityInspector {
  readonly type: string;
  private readonly hosted: HostedType;
  private readonly host: InspectedHost;

  constructor(hosted: HostedType, host: InspectedHost) {
    this.type = hosted.name;
    this.hosted = hosted;
    this.host = host;
  }

  metrics(): EntityMetrics {
    return this.hosted.metrics();
  }

  get storeError(): string | undefined {
    const failure = this.host.health.failure ?? this.host.startFailure;
    return failure === undefined ? undefined : preview(failure);
  }

  shardOwners(): (string | undefined)[] {
    const { id, members } = this.host.ownership;
    const names = new Map(
      members.map((member) => [member.id, member.node ?? (member.id === id ? "this program" : "another program")]),
    );
    return this.hosted.owners.map(({ member }) => names.get(member ?? ""));
  }

  meter(listener: RequestListener): () => void {
    const { hosted } = this;
    hosted.meter ??= new RequestMeter(hosted.code);
    const { listeners } = hosted.meter;
    listeners.add(listener);
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) hosted.meter = null;
    };
  }

  placeOf(key: string): EntityPlace {
    const { shard, isHeld, entities } = this.shardFor(key);
    const entity = entities.get(key);
    const owner = this.shardOwners()[shard];
    return { shard, owner, isHere: isHeld, isLoaded: entity !== undefined, process: entity?.process ?? null };
  }

  private shardFor(key: string): Shard {
    return this.hosted.shards[shardOf(checkKey("The key", key))] as Shard;
  }

  // The store

  async backlog(lateMs: number): Promise<Backlog> {
    const store = await this.host.connection;
    const { name } = this.hosted;
    const { lastParked, latest, ...counts } = await store.inspection.countCasts(name, Math.floor(wallTime()) - lateMs);
    return {
      ...counts,
      lastParked: lastParked && this.castOf(lastParked),
      latest: latest && this.castOf(latest),
      jobs: (await countJobs(store, name)).map((row) => ({
        ...row,
        failedAt: row.failedAt ?? undefined,
        error: plainText(row.error),
        isStranded: row.open > 0 && !this.isKnownJob(row.name),
      })),
    };
  }

  private isKnownJob(job: string): boolean {
    const { name, code } = this.hosted;
    const known = this.host.ownership.members.flatMap((member) => member.code?.get(name) ?? []);
    return currentOf(code).own.jobs.has(job) || known.some((other) => covers(other, needOfRequest("job", job)));
  }

  async unserved(): ReturnType<EntityInspector["unserved"]> {
    const store = await this.host.connection;
    const [first] = this.host.types.keys();
    const found = [];
    for (const type of this.type === first ? this.host.stranded.unserved() : []) {
      const { waiting, parked, lastParked } = await store.inspection.countCasts(type, 0);
      const jobs = (await countJobs(store, type)).reduce((sum, { open }) => sum + open, 0);
      if (waiting + parked + jobs > 0)
        found.push({
          type,
          casts: waiting,
          parked,
          jobs,
          lastParked: lastParked && { ...this.castOf(lastParked), payload: undefined },
        });
    }
    return found;
  }

  async keysWith(prefix: string, limit: number): Promise<string[]> {
    const keys = await (await this.host.connection).inspection.keysFrom(this.type, escapeText(prefix), limit);
    return keys.map(unescapeText).filter((key) => key.startsWith(prefix));
  }

  async stored(key: string, limit: number): Promise<StoredEntity> {
    const ref = { type: this.type, key: escapeText(key) };
    const { row, casts, timers, parked } = await (await this.host.connection).inspection.entity(ref, limit);
    return {
      version: row?.version,
      describeState: (length) => row && this.describeState(row, length),
      casts: casts.map((cast) => this.castOf(cast)),
      timers: timers.map((cast) => this.castOf(cast)),
      parked: parked.map((cast) => this.castOf(cast)),
      jobs: await this.listJobs({ key: ref.key, status: null, limit }),
      entries: await this.latestEntries(ref, limit),
    };
  }

  private async latestEntries(ref: EntityRef, limit: number): Promise<EntrySummary[] | undefined> {
    const { logs } = await this.host.connection;
    if (!currentOf(this.hosted.code).own.log || !logs.exists) return undefined;
    const [page] = await logs.pages([{ ...ref, cursor: LAST, direction: "before", limit, bytes: LOG_BYTES }]);
    if (page === undefined) throw new Error("the key's log is damaged");
    return page.rows.map(({ seq, time, entry }) => ({ seq, time, entry: this.describeValue(entry) }));
  }

  private describeState({ state, version }: StateRow, length: number): string {
    const code = currentOf(this.hosted.code);
    const { formatState } = code.own;
    // The hook was written for the present version, and may not hide what an older one has.
    if (formatState !== undefined && version !== code.version) return "[formatState is for another version]";
    let value: unknown;
    try {
      value = decodeRow(state, version);
    } catch {
      return "[the stored state is damaged]";
    }
    try {
      return preview(formatState === undefined ? value : formatState(value), length);
    } catch {
      return "[formatState threw]";
    }
  }

  async parkedCasts(after: number, limit: number): Promise<CastSummary[]> {
    const rows = await (await this.host.connection).inspection.parked(this.type, after + 1, LAST, limit);
    return rows.map((row) => this.castOf(row));
  }

  jobs(status: JobListing["status"], limit: number): Promise<JobSummary[]> {
    return this.listJobs({ key: null, status, limit });
  }

  private async listJobs(query: Pick<JobListing, "key" | "status" | "limit">): Promise<JobSummary[]> {
    const { jobs } = await this.host.connection;
    const rows = jobs.exists ? await jobs.list({ ...query, type: this.type, after: null }) : [];
    return rows.map(({ id, key, name, status, payload, progress, attempts, error, due, failedAt }) => ({
      id,
      key: unescapeText(key),
      name,
      status,
      payload: this.describeValue(payload),
      progress: this.describeValue(progress),
      attempts,
      error: plainText(error),
      time: failedAt ?? due,
    }));
  }

  private castOf({ id, key, request, payload, timer, due, attempts, error, parkedAt }: SeenCast): CastSummary {
    return {
      id,
      key: unescapeText(key),
      request: unescapeText(String(request)),
      payload: this.describeValue(payload),
      timer: timer !== null && isOutcomeTimer(timer) ? "a job's outcome" : plainText(timer),
      due,
      attempts,
      error: plainText(error),
      parkedAt: parkedAt ?? undefined,
    };
  }

  /** One that is long or damaged is shown as it is stored. */
  private describeValue(text: string | null): string | undefined {
    if (text === null || currentOf(this.hosted.code).hasSecrets) return undefined;
    try {
      if (text.length > 2 * LONGEST_VALUE) return text.slice(0, 2 * LONGEST_VALUE);
      const value = decode(text);
      return value === undefined ? "" : preview(value, LONGEST_VALUE);
    } catch {
      return String(text);
    }
  }

  // Actions

  /** It goes through the ids once, so a cast that is parked again at once isn't retried for ever. */
  async unpark(action: "retry" | "drop", first: number, last: number): Promise<number> {
    const store = await this.host.connection;
    const { type } = this;
    let total = 0;
    for (let next = first; ; ) {
      const ids = (await store.inspection.parked(type, next, last, UNPARKED_AT_ONCE)).map(({ id }) => id);
      if (ids.length === 0) return total;
      const keys = await store.unpark(type, ids, action);
      if (action === "retry") this.host.announce([...new Set(keys)].map((key) => ({ type, key })));
      total += keys.length;
      next = (ids.at(-1) as number) + 1;
    }
  }

  /** As a turn's `ctx.cancelJob` would, but it waits for no turn, and leaves an outcome that is already stored. */
  async cancelJob(key: string, id: string): ReturnType<EntityInspector["cancelJob"]> {
    if (!isJobId(id)) throw invalid("The job", "a job's id", id);
    const shard = this.shardFor(key);
    const ref = { key: escapeText(key), id: id.slice(0, -1) };
    // Ids that differ only in their last digit are sixteen at most.
    const query = { type: this.type, key: ref.key, status: null, after: ref, limit: 16 };
    const cancel = (
      row: JobRow | undefined,
      resolve: (outcome: "cancelled" | "dismissed" | "ended" | "moved") => void,
    ): void => {
      const run = (shard.entities.get(key)?.jobs as EntityJobs | null | undefined)?.runs.get(id);
      if (!shard.isServing) resolve("moved");
      else if (row === undefined || run?.hasOutcome) resolve("ended");
      else this.deleteJob(shard.entityAt(key), id, () => resolve(row.status === "failed" ? "dismissed" : "cancelled"));
    };
    // Between two commits, so that a job can't end after its row has been seen without its run knowing.
    return new Promise((resolve, reject) => {
      this.host.committer.addLook(function* (self, { jobs }) {
        try {
          const rows = jobs.exists ? yield* answerTo(self, jobs.list(query)) : [];
          cancel(
            rows.find((row) => row.id === id),
            resolve,
          );
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  private deleteJob(entity: Entity, id: string, onCommit: () => void): void {
    const effects = new Effects();
    effects.jobs = new Map([[id, null]]);
    const conclude = this.hosted.jobs.admit(entity, effects);
    entity.submit(null, effects, () => {
      conclude();
      onCommit();
    });
    entity.advance();
  }
}

async function countJobs({ jobs, inspection }: OpenStore, type: string): Promise<JobCountRow[]> {
  return jobs.exists ? inspection.countJobs(type) : [];
}

function plainText(text: string | null): string | undefined {
  return text === null ? undefined : unescapeText(String(text));
}
