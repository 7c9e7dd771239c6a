/**
 * Decides when the jobs of one name in one type begin on this node. The store is the queue: all that is kept here is
 * the runs, and the time of the next look. Only a shard's owner adds to its jobs, so nothing is polled.
 */

import type { Steps, Timer } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { wallTime } from "@beamish/actors/util";
import { currentOf } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import type { Entity } from "../entity/entity.ts";
import { type JobCode, type Outcome, outcomeRequest } from "../entity/job-code.ts";
import { unescapeText } from "../format/text.ts";
import type { DueJobs, JobRow } from "../store/jobs.ts";
import { EntityJobs } from "./entity-jobs.ts";
import { Run, type RunHost } from "./run.ts";

/** Each row may be as large as two states. */
const MOST_IN_A_LOOK = 64;
const MOST_UNBEGUN = 10_000;
const AFTER_FAILURE_MS = 1000;
/** The wall clock may be set meanwhile. */
const LONGEST_WAIT_MS = 60_000;

export interface JobShard {
  readonly shard: number;
  readonly epoch: number;
  readonly isServing: boolean;
  readonly entities: ReadonlyMap<string, Entity>;
  entityAt(key: string): Entity;
}

/** Gives undefined if the store has failed. */
export type FindJobs = (query: DueJobs) => Steps<JobRow[] | undefined>;

/** What a queue needs of its type. */
export interface QueueHost {
  readonly process: Process;
  readonly code: EntityCode;
  readonly shards: readonly JobShard[];
  readonly isStopping: boolean;
  /** Runs `look` between two commits, so that what it finds is exactly what has been committed. */
  betweenCommits(look: (find: FindJobs) => Steps): void;
  /** The number of jobs that wait or have failed may have changed. */
  noteBacklog(): void;
}

export function jobsOf(entity: Entity): EntityJobs {
  entity.jobs ??= new EntityJobs();
  return entity.jobs as EntityJobs;
}

export class JobQueue implements RunHost {
  readonly name: string;
  readonly process: Process;
  readonly totals = { done: 0, failed: 0, retries: 0 };
  running = 0;
  /** Those that have the same definition, itself included, and so share its `concurrency`. The next to go is first. */
  sharers: JobQueue[] = [this];
  private readonly host: QueueHost;
  private readonly runs = new Map<string, Run>();
  /** By id, the attempts that were counted by commits which seemed to fail. */
  private readonly unbegun = new Map<string, number>();
  /** The earliest that a job without a run may be due. */
  private nextDue = Infinity;
  private isLooking = false;
  private timer: Timer | null = null;

  constructor(host: QueueHost, name: string) {
    this.host = host;
    this.name = name;
    this.process = host.process;
  }

  get entityCode(): EntityCode {
    return currentOf(this.host.code);
  }

  get code(): JobCode | undefined {
    return this.entityCode.own.jobs.get(this.name);
  }

  get hasPlainDone(): boolean {
    return this.entityCode.own.plainOutcomes.has(outcomeRequest("done", this.name));
  }

  handles(outcome: Outcome): boolean {
    return this.entityCode.casts.has(outcomeRequest(outcome, this.name));
  }

  private get room(): number {
    let room = this.host.isStopping ? 0 : (this.code?.concurrency ?? 0);
    for (const { running } of this.sharers) room -= running;
    return room;
  }

  /** Gives a run for a new job, if there is room and none has been waiting for it. That spares it a look and a mark. */
  offer(entity: Entity, row: JobRow): Run | undefined {
    const hasBacklog = this.sharers.some(({ isLooking, nextDue }) => isLooking || nextDue <= row.due);
    if (!hasBacklog && this.room > 0 && !entity.home.isDraining) return this.addRun(entity, row);
    this.nextDue = Math.min(this.nextDue, row.due);
    return undefined;
  }

  /** A stored job is due at that time. */
  lookAt(time: number): void {
    this.nextDue = Math.min(this.nextDue, time);
    this.review();
  }

  private review(): void {
    this.timer?.cancel();
    this.timer = null;
    if (this.nextDue === Infinity || this.isLooking || !this.process.alive) return;
    const wait = Math.ceil(this.nextDue - wallTime());
    if (wait > 0) this.timer = this.process.after(Math.min(wait, LONGEST_WAIT_MS), () => this.review());
    else if (this.room > 0) {
      this.isLooking = true;
      this.host.betweenCommits((find) => this.look(find));
    }
  }

  private *look(find: FindJobs): Steps {
    const { host, name } = this;
    const epochs = new Map(host.shards.flatMap(({ isServing, shard, epoch }) => (isServing ? [[shard, epoch]] : [])));
    // One more than there is room for shows when to look next.
    const limit = Math.min(this.room, MOST_IN_A_LOOK) + 1;
    if (limit > 1) {
      this.nextDue = Infinity;
      const query = { type: host.code.name, name, shards: [...epochs.keys()], except: [...this.runs.keys()], limit };
      const rows = epochs.size === 0 ? [] : yield* find(query);
      const next = rows === undefined ? wallTime() + AFTER_FAILURE_MS : this.claim(rows, epochs, limit);
      this.nextDue = Math.min(this.nextDue, next);
    }
    this.isLooking = false;
    this.review();
  }

  /** Gives when the first that is left may be due. */
  private claim(rows: readonly JobRow[], epochs: ReadonlyMap<number, number>, limit: number): number {
    for (const row of rows) {
      if (row.due > wallTime() || this.room <= 0) return row.due;
      const shard = this.host.shards[row.shard] as JobShard;
      const key = unescapeText(row.key);
      if (!shard.isServing || shard.epoch !== epochs.get(row.shard) || this.runs.has(row.id)) continue;
      if ((shard.entities.get(key)?.jobs as EntityJobs | null | undefined)?.isCancelling(row.id)) continue;
      const entity = shard.entityAt(key);
      this.addRun(entity, this.withoutFalseMark(row)).claim();
      entity.advance();
      this.sharers.push(...this.sharers.splice(this.sharers.indexOf(this), 1));
    }
    return rows[limit - 1]?.due ?? Infinity;
  }

  private withoutFalseMark(row: JobRow): JobRow {
    const isFalse = row.status === "running" && this.unbegun.get(row.id) === row.attempts;
    this.unbegun.delete(row.id);
    return isFalse ? { ...row, status: row.error === null ? "waiting" : "retrying", attempts: row.attempts - 1 } : row;
  }

  noteUnbegun(id: string, attempt: number): void {
    // Those whose commits weren't made, or whose shards have gone elsewhere, never come back.
    if (this.unbegun.size >= MOST_UNBEGUN) this.unbegun.clear();
    this.unbegun.set(id, attempt);
  }

  private addRun(entity: Entity, row: JobRow): Run {
    const run = new Run(this, this.code as JobCode, entity, row);
    this.running++;
    this.runs.set(row.id, run);
    jobsOf(entity).runs.set(row.id, run);
    return run;
  }

  noteBacklog(): void {
    this.host.noteBacklog();
  }

  noteStopped(): void {
    this.running--;
    for (const queue of this.sharers) if (queue.nextDue !== Infinity) queue.review();
  }

  forget(run: Run, due: number): void {
    const { entity, row } = run;
    if (this.runs.get(row.id) !== run) return;
    this.runs.delete(row.id);
    jobsOf(entity).runs.delete(row.id);
    if (due === Infinity) return;
    this.host.noteBacklog();
    this.lookAt(due);
  }
}
