/**
 * Reads through a type's jobs in the background whenever those that wait may have changed. It counts them for
 * `metrics`, finds those that this code doesn't have, and deletes those that failed long ago.
 */

import type { Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { log, preview, wallTime } from "@beamish/actors/util";
import { currentOf } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { needOfRequest } from "../entity/knowledge.ts";
import type { TypeJobs } from "../jobs/type-jobs.ts";
import type { JobStatus, JobStore, JobSummary } from "../store/jobs.ts";
import type { OpenStore } from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import type { Shard } from "./shard.ts";

const ROWS_IN_A_PAGE = 500;
/** It rests this many times as long as each page took, so that a long backlog slows nobody. */
const REST = 9;
const BETWEEN_PASSES_MS = 1000;
const KEEP_FAILED_MS = 7 * 86_400_000;
const SWEEP_EVERY_MS = 3_600_000;

export interface Counted {
  readonly name: string;
  readonly code: EntityCode;
  readonly shards: readonly Shard[];
  readonly jobs: TypeJobs;
}

export class JobCensus {
  private readonly bell = new Bell();
  private readonly changed = new Set<Counted>();
  private readonly withFailed = new Set<Counted>();
  private readonly reported = new Set<string>();

  noteChange(type: Counted): void {
    this.changed.add(type);
    this.bell.ring();
  }

  *run(self: Process, { jobs }: OpenStore): Steps {
    const { clock } = self.runtime;
    for (let nextSweep = 0; ; ) {
      if (this.changed.size === 0)
        yield* this.bell.wait(self, this.withFailed.size === 0 ? Infinity : Math.max(nextSweep - clock.now(), 0));
      const types = [...this.changed];
      this.changed.clear();
      try {
        for (const type of types) yield* this.count(self, jobs, type);
        if (this.withFailed.size > 0 && clock.now() >= nextSweep) {
          const swept = yield* answerTo(self, jobs.sweep(Math.floor(wallTime()) - KEEP_FAILED_MS, 10 * ROWS_IN_A_PAGE));
          if (swept > 0) for (const type of this.withFailed) this.changed.add(type);
          else nextSweep = clock.now() + SWEEP_EVERY_MS;
        }
      } catch {
        // An outage is reported by what else meets it.
        for (const type of types) this.changed.add(type);
      }
      yield* new Bell().wait(self, BETWEEN_PASSES_MS);
    }
  }

  private *count(self: Process, store: JobStore, type: Counted): Steps {
    const { clock } = self.runtime;
    const counts = new Map<string, Record<JobStatus, number>>();
    const strays = new Map<string, Set<Shard>>();
    for (let after: JobSummary | null = null; ; ) {
      const began = clock.now();
      const query = { type: type.name, key: null, status: null, after, limit: ROWS_IN_A_PAGE };
      const rows: JobSummary[] = yield* answerTo(self, store.summarize(query));
      const known = currentOf(type.code).own.jobs;
      for (const { name, status, shard: index } of rows) {
        const shard = type.shards[index];
        if (!shard?.isHeld) continue;
        const count = counts.get(name) ?? { waiting: 0, running: 0, retrying: 0, failed: 0 };
        count[status]++;
        counts.set(name, count);
        if (status === "failed" || known.has(name) || strays.get(name)?.has(shard)) continue;
        strays.set(name, (strays.get(name) ?? new Set()).add(shard));
        shard.seekNewerCode(needOfRequest("job", name), () => shard.isServing && this.warn(type, name));
      }
      after = rows[ROWS_IN_A_PAGE - 1] ?? null;
      if (after === null) break;
      yield* new Bell().wait(self, Math.ceil(REST * (clock.now() - began)));
    }
    type.jobs.counts = counts;
    if ([...counts.values()].some(({ failed }) => failed > 0)) this.withFailed.add(type);
    else this.withFailed.delete(type);
  }

  private warn({ name: type }: Counted, name: string): void {
    if (this.reported.has(`${type} ${name}`)) return;
    this.reported.add(`${type} ${name}`);
    const what = `The store has jobs ${preview(name)} of ${type}, which no running code has`;
    log("warn", { entity: type, job: name }, `${what}. They wait until some does`);
  }
}
