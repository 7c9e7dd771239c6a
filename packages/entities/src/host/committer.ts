/**
 * Takes entities' steps and reads to the store, one batch at a time. Whatever waits meanwhile forms the next batch.
 *
 * Commits and reads take turns. So a read shows exactly the commits that have been answered, and however many entities
 * want loading, as after a failover, the store gets one small read at a time.
 */

import type { Self, Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { preview, Queue, wallTime } from "@beamish/actors/util";
import { Delivery, RESEND_WITHIN_MS } from "../entity/delivery.ts";
import { changesOf } from "../entity/effects.ts";
import type { Entity, Home, Query, Step } from "../entity/entity.ts";
import type { Settings } from "../entity/settings.ts";
import {
  type Changes,
  type Found,
  isEmpty,
  labelOf,
  type OpenStore,
  type Reads,
  type ShardRef,
  wasNotApplied,
} from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import type { StoreHealth } from "./health.ts";
import { ReadQueue } from "./read-queue.ts";
import { ReadSize } from "./read-size.ts";
import { LARGEST_SHARE, StepQueue } from "./step-queue.ts";

const GATHERING_ROUNDS = 3;
/** Steps of this weight take about a millisecond to make. */
const WEIGHT_OF_A_MS = 100_000;
/** With fewer, the store's share of the work is too small for an overlap to pay. */
const LEAST_WEIGHT_TO_SPLIT = 150_000;

type Look = (self: Process, connection: OpenStore) => Steps;

/** What the committer tells its `Entities`. */
export interface CommitListener {
  readonly health: StoreHealth;
  readonly ownership: { readonly origin: string };
  /** Comes before any of the commit's replies leave. */
  onChanges(changes: Changes, steps: readonly Step[]): void;
  /** Shards have been lost: to a new owner, or because the store has `failed`. */
  onLoss(failed: boolean): void;
}

export class Committer {
  commits = 0;
  /** Of the last commit, in milliseconds. */
  commitTime = 0;
  private readonly listener: CommitListener;
  private readonly bell = new Bell();
  private readonly steps = new StepQueue();
  private readonly readers = new ReadQueue();
  private readonly looks = new Queue<Look>();
  private readonly readSize: ReadSize;
  private readonly mostWaitingBytes: number;
  /** What even the smallest commit costs, in milliseconds. It creeps up, so that it follows a store that slows down. */
  private quickest = Infinity;
  /** Whether steps were waiting as the last commit ended. */
  private hasBacklog = false;
  private inFlight: Step[] = [];

  constructor(listener: CommitListener, { maxSize, maxLoadedBytes }: Settings) {
    this.mostWaitingBytes = maxLoadedBytes / 4;
    this.readSize = new ReadSize(maxSize);
    this.listener = listener;
  }

  add(step: Step): void {
    if (step.entity.isGone) {
      step.entity.abandon(step.work);
      return;
    }
    this.steps.add(step);
    this.bell.ring();
  }

  addReader(entity: Entity, hasCaller: boolean): void {
    this.readers.add(entity, hasCaller);
    this.bell.ring();
  }

  /** Runs a query of its own between two commits. Those that wait take turns, one after each commit. */
  addLook(look: Look): void {
    this.looks.push(look);
    this.bell.ring();
  }

  *run(self: Process, connection: OpenStore): Steps {
    for (;;) {
      if (this.steps.size === 0 && this.readers.isEmpty && this.looks.size === 0) yield* this.bell.wait(self);
      const share = this.steps.size > 0 ? yield* this.gather(self) : 0;
      if (this.steps.size > 0) yield* this.commit(self, connection, share);
      if (!this.readers.isEmpty) yield* this.read(self, connection);
      if (this.looks.size > 0) yield* this.looks.shift()(self, connection);
    }
  }

  /** Its `Entities` has died. What has an id that will last can safely be sent again, whatever became of its commit. */
  abort(): void {
    for (const { entity, work, effects } of this.inFlight.splice(0)) {
      if (work instanceof Delivery && (!effects.isEmpty || effects.reply !== null)) {
        work.mayBeApplied = true;
        if ((effects.reply?.expiresAt ?? 0) < wallTime() + RESEND_WITHIN_MS)
          work.failWith("unavailable", "lost its `Entities` during the commit. It may have been applied");
      }
      entity.abandon(work);
    }
    while (this.steps.size > 0) for (const { entity, work } of this.steps.take(LARGEST_SHARE)) entity.abandon(work);
  }

  /**
   * Callers that the last commit has answered often call again at once. Left behind, they would split into two groups
   * that take turns for good, at twice the syncs. So what can run now runs first, but nothing is waited for.
   *
   * Two groups are quicker, though, if their turns take longer than a sync: one's turns then run during the other's
   * commit. So such a batch is halved, and such a half waits for nobody. Gives each line's share of the commit.
   */
  private *gather(self: Process): Steps<number> {
    const { steps } = this;
    const heavy = Math.min(Math.max(this.quickest * WEIGHT_OF_A_MS, LEAST_WEIGHT_TO_SPLIT), 2 * LARGEST_SHARE);
    if (this.hasBacklog && steps.weight >= 0.4 * heavy) return LARGEST_SHARE;
    for (let round = 0, size = 0; round < GATHERING_ROUNDS && size < steps.size; round++) {
      size = steps.size;
      yield* answerTo(self, Promise.resolve());
      yield* (self as unknown as Self).pause();
    }
    return Math.min(steps.weight >= heavy ? steps.weight / 2 : Infinity, LARGEST_SHARE);
  }

  private *commit(self: Process, connection: OpenStore, share: number): Steps {
    this.inFlight = this.steps.take(share);
    while (this.dropGone()) {
      const homes = [...new Set(this.inFlight.map(({ entity }) => entity.home))];
      const fences = homes.map(({ type, shard, epoch }) => ({ type, shard, epoch }));
      const changes = changesOf(this.inFlight);
      const began = self.runtime.clock.now();
      let stale: ShardRef[];
      try {
        // An upgrade may have brought the first job.
        if (changes.newJobs.length > 0 && !connection.jobs.exists) yield* answerTo(self, connection.jobs.prepare());
        stale = yield* answerTo(self, connection.commit(fences, changes, this.listener.ownership.origin));
      } catch (error) {
        return this.fail(homes, error);
      }
      if (stale.length === 0) return this.succeed(changes, self.runtime.clock.now() - began);
      const lost = new Set(stale.map(labelOf));
      for (const home of homes) if (lost.has(labelOf(home))) home.lose();
      this.listener.onLoss(false);
    }
  }

  /** Gives whether any steps are left. */
  private dropGone(): boolean {
    const gone = this.inFlight.filter(({ entity }) => entity.isGone);
    if (gone.length > 0) this.inFlight = this.inFlight.filter(({ entity }) => !entity.isGone);
    for (const { entity, work } of gone) entity.abandon(work);
    return this.inFlight.length > 0;
  }

  private succeed(changes: Changes, time: number): void {
    if (!isEmpty(changes)) {
      this.commits++;
      this.commitTime = time;
      this.quickest = Math.min(this.quickest * 1.0005, time);
      this.listener.health.succeeded("commit");
      this.listener.onChanges(changes, this.inFlight);
    }
    this.hasBacklog = this.steps.size > 0;
    for (const step of this.inFlight.splice(0)) step.entity.noteCommitted(step);
  }

  /** The commit may have been made, or may yet be. So its shards are loaded afresh, under epochs that fence it off. */
  private fail(homes: readonly Home[], cause: unknown): void {
    const steps = this.inFlight.splice(0);
    for (const home of homes) home.lose();
    this.listener.health.failed("commit", cause);
    const failed = `failed, as the store did with ${preview(cause)}`;
    for (const { entity, work, effects } of steps) {
      const outcome = effects.isEmpty || wasNotApplied(cause) ? "" : ". It may have been applied";
      if (work instanceof Delivery) work.failWith("unavailable", failed + outcome, { cause });
      entity.finish(work);
    }
    this.listener.onLoss(true);
  }

  private *read(self: Process, connection: OpenStore): Steps {
    // A read brings more than a commit takes, so without this a burst to large states would load them all.
    const mostLoads = this.steps.bytes > this.mostWaitingBytes ? 1 : Infinity;
    const entities = this.readers.take(this.readSize.entities, mostLoads);
    const asked = entities.map((entity): [Entity, Query] => [entity, entity.beginRead()]);
    if (asked.length === 0) return;
    const reads = readsOf(asked, this.readSize);
    let found: Found;
    try {
      // An upgrade may have brought the first log.
      if (reads.tails.length > 0 && !connection.logs.exists) yield* answerTo(self, connection.logs.prepare());
      found = yield* answerTo(self, connection.read(reads));
    } catch (cause) {
      for (const [entity] of asked) entity.failWaiting(`failed, as the store did with ${preview(cause)}`, cause);
      for (const [entity] of asked) entity.home.lose();
      this.readSize.noteFailure();
      this.listener.health.failed("read", cause);
      return this.listener.onLoss(true);
    }
    this.listener.health.succeeded("read");
    if (found.origin !== undefined && found.origin !== this.listener.ownership.origin) {
      for (const [entity] of asked) entity.home.lose();
      return this.listener.onLoss(false);
    }
    this.readSize.note(found);
    handOut(asked, found, reads);
  }
}

function readsOf(asked: readonly [Entity, Query][], size: ReadSize): Reads {
  const casts = asked.filter(([, { announcement }]) => announcement > 0).map(([{ ref }]) => ref);
  return {
    states: asked.filter(([, { wantsState }]) => wantsState).map(([{ ref }]) => ref),
    casts,
    replies: asked.flatMap(([{ ref }, { receipts }]) => receipts.map(({ id }) => ({ ...ref, id }))),
    tails: asked.filter(([, { wantsTail }]) => wantsTail).map(([{ ref }]) => ref),
    now: Math.floor(wallTime()),
    limit: size.pageFor(casts.length),
  };
}

function handOut(asked: readonly [Entity, Query][], found: Found, { now, limit }: Reads): void {
  let [states, pages, replies, tails] = [0, 0, 0, 0];
  for (const [entity, query] of asked) {
    const { wantsState, announcement, receipts } = query;
    const [state, page] = [wantsState ? states++ : -1, announcement > 0 ? pages++ : -1];
    for (const receipt of receipts) Object.assign(receipt, { isKnown: true, row: found.replies[replies++] });
    const tail = query.wantsTail ? found.tails[tails++] : undefined;
    if (entity.isGone) continue;
    if (tail !== undefined) entity.takeTail(tail);
    const [casts, timers = []] = [found.casts[page], found.timers[page]];
    entity.endRead(
      query,
      found.states[state],
      casts && { announcement, casts, timers, lastId: found.lastId, now, limit },
    );
  }
}
