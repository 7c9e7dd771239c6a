/**
 * One attempt at a job, from its mark in the store to the commit of how it ended.
 *
 * All that it stores goes through its entity, in order with that one's turns and under the same epoch. So once it is
 * over here, or its shard has another owner, nothing more of it is accepted.
 */

import { BeamishError, type Op, type Steps } from "@beamish/actors";
import {
  type ExitHook,
  onceUnwound,
  outcomeOf,
  type Process,
  restoreContext,
  startChild,
} from "@beamish/actors/internal";
import { backoff, checkOptions, isError, isInstance, preview, UNWINDING_MS, wallTime } from "@beamish/actors/util";
import { leavePlace, Refusal, takePlace } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { Effects } from "../entity/effects.ts";
import type { Entity } from "../entity/entity.ts";
import { type JobCode, type Outcome, outcomePayload, outcomeRequest } from "../entity/job-code.ts";
import { checkHasLog } from "../entity/log-code.ts";
import type { Trial } from "../entity/quarantine.ts";
import { FEWEST_RUNS, groupSizeFor } from "../entity/unfinished.ts";
import { decode } from "../format/decode.ts";
import { encode } from "../format/encode.ts";
import { outcomeTimer } from "../format/job-ids.ts";
import { encodeRefusal, encodeReply } from "../format/replies.ts";
import { escapeText } from "../format/text.ts";
import type { JobRow, JobUpdate } from "../store/jobs.ts";
import type { NewCast } from "../store/store.ts";
import { JobContext } from "./job-context.ts";
import { describeJob, report } from "./report.ts";
import { MOST_BYTES_WAITING, MOST_WAITING, RunWrites, Write } from "./run-writes.ts";

const DIED = "its node died or lost its store during the last attempt";

/** What a run needs of the queue of its kind of job. */
export interface RunHost {
  readonly process: Process;
  /** Undefined if an upgrade has removed it. */
  readonly code: JobCode | undefined;
  readonly entityCode: EntityCode;
  readonly totals: { done: number; failed: number; retries: number };
  /** Whether its `done` is neither async nor a generator. */
  readonly hasPlainDone: boolean;
  handles(outcome: Outcome): boolean;
  noteBacklog(): void;
  /** Its mark may be in the store, though it has never begun. */
  noteUnbegun(id: string, attempt: number): void;
  /** It no longer counts towards `concurrency`. */
  noteStopped(): void;
  /** Its row is up to date or gone. `due` is when that wants another run. */
  forget(run: Run, due: number): void;
}

export class Run implements ExitHook {
  readonly entity: Entity;
  /** As it was before this run. */
  row: JobRow;
  readonly attempt: number;
  /** Whether it has succeeded or failed for good, though that may not be committed yet. */
  hasOutcome = false;
  private readonly host: RunHost;
  private code: JobCode;
  private process: Process | null = null;
  private trial: Trial | null = null;
  /** The outcomes that had handlers as it began, for when an upgrade removes the job meanwhile. */
  private handled: Record<Outcome, boolean> | null = null;
  /** Reports its failure, once. */
  private tellFailure: (() => void) | null = null;
  private isMarked = false;
  private isOver = false;
  private job: JobContext | null = null;
  private writes: RunWrites | null = null;
  /** Set once it has made more writes than may wait. It then ends, as soon as those have gone on. */
  private overflow: BeamishError | null = null;
  /** The last write that was bad in itself. Unless the job waits for it, and so knows, nothing gets in behind it. */
  private rejected: Write | null = null;
  /** The last error that `save` or `append` gave for its value. */
  private unstorable: unknown;

  constructor(host: RunHost, code: JobCode, entity: Entity, row: JobRow) {
    this.host = host;
    this.code = code;
    this.entity = entity;
    this.row = row;
    this.attempt = row.attempts + 1;
  }

  toString(): string {
    return describeJob(this.entity, this.row);
  }

  // The beginning

  /** Gives its row with this attempt counted. From then on a handover has to give the attempt back. */
  markedRow(): JobRow {
    this.isMarked = true;
    return { ...this.row, status: "running", attempts: this.attempt };
  }

  /** For a job that has been waiting in the store. */
  claim(): void {
    const { row, code, entity } = this;
    const left = Math.max(code.retry.attempts, FEWEST_RUNS) - row.attempts;
    if (row.status !== "running") this.mark();
    else if (left <= 0) {
      const what = `has had ${row.attempts} attempts, and ${DIED}. Does it end the program?`;
      this.fail(new BeamishError("exited", `${this} ${what}`), row.attempts);
    } else if (row.error !== DIED) this.mark();
    else {
      this.trial = entity.services.quarantine.enter(groupSizeFor(left));
      this.trial.onSettled(() => this.isOver || this.mark());
    }
  }

  private mark(): void {
    if (this.row.status === "running") this.row = { ...this.row, status: "retrying", error: DIED };
    this.update(this.markedRow(), () => {
      this.host.noteBacklog();
      this.begin();
    });
  }

  /** Its mark has been committed. */
  begin(): void {
    const { host, row } = this;
    if (this.isOver || !host.process.alive) return;
    if (host.code === undefined) {
      this.interrupt();
      return;
    }
    this.code = host.code;
    this.handled = { done: host.handles("done"), failed: host.handles("failed") };
    const context = restoreContext(row.context);
    const body = (self: Process): Steps<unknown> => context?.drive(this.perform(self)) ?? this.perform(self);
    const label = `${this.entity} job ${row.name}`;
    // `concurrency` is the limit on these, and a stored job has nobody to refuse.
    this.process = startChild("job", { label, body, pastLimit: true }, { link: host.process });
    takePlace(row.id, this.process);
    this.process.watch(this);
  }

  private *perform(self: Process): Steps {
    const { code, row, entity } = this;
    let payload: unknown;
    try {
      payload = decode(row.payload);
      this.job = new JobContext(this, self, row.progress === null ? undefined : decode(row.progress));
    } catch (cause) {
      return this.fail(new BeamishError("unreadable", `${this} has a damaged row: ${preview(cause)}`, { cause }));
    }
    if (code.timeout !== Infinity) self.after(code.timeout, () => this.timeOut());
    report(entity, row, "running", this.attempt);
    try {
      const result = yield* outcomeOf(self, code.run(this.job, payload));
      yield* this.writes?.flush() ?? [];
      if (isInstance(result, Refusal)) this.fail(result.error);
      else if (this.rejected?.observed === false) throw this.rejected.result;
      else this.succeed(result);
    } catch (error) {
      if (self.alive) yield* this.writes?.flush() ?? [];
      if (isInstance(error, Refusal)) this.fail(error.error);
      else if (error !== undefined && error === this.unstorable) this.fail(error);
      else if (self.alive) this.retry(error);
    }
  }

  // Progress and entries

  save(progress: unknown): Op<unknown> {
    return this.write(() => new Write(null, this.encode(encode, progress, "progress")));
  }

  append(entry: unknown, options: unknown): Op<unknown> {
    return this.write(() => {
      checkHasLog("job.append", this.host.entityCode);
      checkOptions("job.append", options, ["progress"]);
      const { progress } = options as { progress?: unknown };
      const text = this.encode(encode, entry, "entry");
      return new Write(text, progress === undefined ? null : this.encode(encode, progress, "progress"));
    });
  }

  private write(make: () => Write): Op<unknown> {
    this.writes ??= new RunWrites(this);
    const { writes } = this;
    if (writes.isFull) this.overflow ??= this.endAfter(writes);
    const obstacle = this.overflow ?? (this.rejected?.observed === false ? this.rejected.result : null);
    if (this.isOver || obstacle !== null) return Write.refused(obstacle ?? this.overError());
    try {
      const write = make();
      writes.add(write);
      return write;
    } catch (error) {
      this.rejected = Write.refused(error);
      return this.rejected;
    }
  }

  /** A later write must not get in where an earlier one was refused, so the attempt fails, and the next goes on from there. */
  private endAfter(writes: RunWrites): BeamishError {
    const most = `${MOST_WAITING} saves and appends, or ${MOST_BYTES_WAITING} bytes of them,`;
    const error = new BeamishError(
      "overloaded",
      `${this} has ${most} waiting for the store. Wait for one now and then`,
    );
    writes.flush()?.onRelease(() => this.isOver || this.cutShort(error));
    return error;
  }

  savingOf(progress: string): Effects {
    return this.effectsOf(this.markedRow(), progress);
  }

  noteSaved(progress: string): void {
    (this.job as JobContext).progress = decode(progress);
  }

  private encode(write: typeof encode, value: unknown, root: string): string {
    try {
      return write(value, root, this.entity.services.settings.maxSize);
    } catch (error) {
      this.unstorable = new BeamishError("unstorable", `${this} failed: ${(error as Error).message}`);
      throw this.unstorable;
    }
  }

  private overError(): BeamishError {
    return new BeamishError("cancelled", `${this}: this run has ended, been cancelled or been replaced`);
  }

  // Outcomes

  private isHandled(outcome: Outcome): boolean {
    return this.host.code === undefined ? this.handled?.[outcome] === true : this.host.handles(outcome);
  }

  private succeed(result: unknown): void {
    if (this.isOver) return;
    const reply = this.isHandled("done") ? this.encode(encodeReply, result, "result") : undefined;
    this.conclude(null, "done", reply, () => {
      this.host.totals.done++;
      report(this.entity, this.row, "done", this.attempt);
    });
  }

  private fail(reason: unknown, attempts = this.attempt): void {
    if (this.isOver) return;
    const reply = this.isHandled("failed") ? this.encodeFailure(reason) : undefined;
    const update = { ...this.endOf(reason), attempts, status: "failed", failedAt: Math.ceil(wallTime()) } as const;
    this.tellFailure = (): void => {
      this.tellFailure = null;
      this.host.totals.failed++;
      this.host.noteBacklog();
      report(this.entity, this.row, "failed", attempts, reason);
    };
    this.conclude(update, "failed", reply, () => this.tellFailure?.());
  }

  /** A failure must reach `failed` whatever was thrown. */
  private encodeFailure(reason: unknown): string {
    const { maxSize } = this.entity.services.settings;
    try {
      return encodeRefusal(reason, "error", maxSize);
    } catch {
      const { message = preview(reason, 1000), ...fields } = isError(reason)
        ? { message: reason.message }
        : plainFieldsOf(reason);
      return encodeRefusal(Object.assign(new Error(String(message).slice(0, 1000)), fields), "error", Infinity);
    }
  }

  private retry(reason: unknown): void {
    const { attempts, min, max } = this.code.retry;
    if (this.isOver || this.attempt >= attempts) {
      this.fail(reason);
      return;
    }
    const due = Math.ceil(wallTime() + backoff(this.attempt - 1, min, max, this.host.process.runtime.random));
    this.stop();
    this.update({ ...this.endOf(reason), status: "retrying", due }, () => {
      this.host.totals.retries++;
      this.host.forget(this, due);
      report(this.entity, this.row, "retrying", this.attempt, reason);
    });
  }

  private endOf(reason: unknown): JobUpdate {
    const cause = isError(reason) && reason.cause !== undefined ? `, caused by ${preview(reason.cause, 300)}` : "";
    return { ...this.markedRow(), error: escapeText(preview(reason, 1000) + cause) };
  }

  private timeOut(): void {
    this.cutShort(new BeamishError("timeout", `${this} took over ${this.code.timeout} ms (see its timeout)`));
  }

  private cutShort(error: BeamishError): void {
    this.retry(error);
    this.kill(error);
  }

  /** Something else has ended its process, such as a link. */
  onExit(): void {
    if (this.host.process.alive) this.retry((this.process as Process).reason);
  }

  private conclude(update: JobUpdate | null, outcome: Outcome, reply: string | undefined, tell: () => void): void {
    const { entity, row, host } = this;
    const cast = reply === undefined ? undefined : this.castOf(outcome, reply);
    const onCommit = (): void => {
      host.forget(this, Infinity);
      tell();
    };
    const store = (): void => {
      const effects = this.effectsOf(update, null);
      if (cast !== undefined)
        Object.assign(effects, { timers: new Map([[cast.timer, cast]]), bytes: cast.payload.length });
      entity.submit(null, effects, onCommit);
    };
    this.hasOutcome = true;
    this.stop();
    // One that may wait is stored first, so that a death meanwhile doesn't run the job again.
    const mayGoStraight = cast !== undefined && update === null && host.hasPlainDone;
    if (
      mayGoStraight &&
      entity.admitOutcome({ ...cast, id: 0, attempts: 0, error: null }, { jobId: row.id, onCommit, store })
    )
      return;
    store();
  }

  private castOf(outcome: Outcome, reply: string): NewCast {
    const { row } = this;
    const { type, key, shard } = row;
    const [request, payload] = [outcomeRequest(outcome, row.name), outcomePayload(row, reply)];
    return {
      type,
      key,
      shard,
      request,
      payload,
      version: this.entity.services.version,
      timer: outcomeTimer(row.id),
      due: 0,
      context: row.context,
    };
  }

  // Endings that aren't its own

  /** The turn that cancels it deletes its row. */
  cancel(): void {
    if (!this.isOver) report(this.entity, this.row, "cancelled", this.attempt);
    this.abort();
  }

  /** Its shard is leaving, so it gives its attempt back. */
  interrupt(): void {
    if (this.isOver) return;
    this.stop();
    this.kill("shutdown");
    if (this.isMarked) this.update(this.row, () => this.host.forget(this, this.row.due));
    else this.host.forget(this, this.row.due);
  }

  /** Nothing more can be stored for it here. */
  abort(): void {
    // Its commit may have been made, and then nobody else would tell.
    this.tellFailure?.();
    if (this.isMarked && this.process === null && this.entity.isGone) this.host.noteUnbegun(this.row.id, this.attempt);
    this.stop();
    this.kill(this.entity.isGone ? "shutdown" : this.overError());
    this.writes?.dropSent(() => this.overError());
    this.host.forget(this, Infinity);
  }

  private stop(): void {
    const { process, host, trial } = this;
    if (this.isOver) return;
    this.isOver = true;
    this.writes?.dropWaiting(() => this.overError());
    if (trial !== null) this.entity.services.quarantine.leave(trial);
    if (process === null) {
      host.noteStopped();
      return;
    }
    process.unwatch(this);
    process.unlinkParent();
    process.watch({ onExit: () => this.release(process) });
  }

  private kill(reason: unknown): void {
    this.process?.endQuietly(reason);
  }

  /** Code that goes on after its signal has aborted keeps its place for a moment, and its next run waits for it. */
  private release(process: Process): void {
    const { host } = this;
    if (process.unfinishedWork === undefined || !host.process.alive) {
      host.noteStopped();
      return;
    }
    leavePlace(this.row.id, process, UNWINDING_MS);
    const free = (): void => {
      timer.cancel();
      stopListening();
      host.noteStopped();
    };
    const timer = host.process.after(UNWINDING_MS, free);
    const stopListening = onceUnwound(process, free);
  }

  private update(update: JobUpdate, onCommit: () => void): void {
    this.entity.submit(null, this.effectsOf(update, null), onCommit);
  }

  private effectsOf(update: JobUpdate | null, progress: string | null): Effects {
    const effects = new Effects();
    const change = update && { ...pick(update), progress };
    effects.jobs = new Map([[this.row.id, change]]);
    return effects;
  }
}

/** Those that are short and can't throw when they are read. */
function plainFieldsOf(value: unknown): Record<string, unknown> {
  const isShort = (field: unknown): boolean =>
    typeof field === "number" || (typeof field === "string" && field.length <= 1000);
  const fields = isInstance(value, Object) ? Object.entries(Object.getOwnPropertyDescriptors(value)).slice(0, 100) : [];
  return Object.fromEntries(
    fields.flatMap(([name, { value, enumerable }]) => (enumerable && isShort(value) ? [[name, value]] : [])),
  );
}

function pick({ status, attempts, due, error, failedAt }: JobUpdate): Omit<JobUpdate, "progress"> {
  return { status, attempts, due, error, failedAt };
}
