import type { EntityMetrics } from "@beamish/actors";
import { currentOf } from "@beamish/otp/internal";
import type { Effects } from "../entity/effects.ts";
import type { Entity } from "../entity/entity.ts";
import type { JobCode } from "../entity/job-code.ts";
import type { JobRow, JobStatus } from "../store/jobs.ts";
import { JobQueue, jobsOf, type QueueHost } from "./queue.ts";
import { report } from "./report.ts";

export type JobCounts = ReadonlyMap<string, Record<JobStatus, number>>;

/** The jobs of one type on this node. */
export class TypeJobs {
  /** By name. One stays after an upgrade has removed its job, for the runs that it still has. */
  readonly queues = new Map<string, JobQueue>();
  /** Of the rows in this node's shards, as of the last census. */
  counts: JobCounts = new Map();
  private readonly host: QueueHost;

  constructor(host: QueueHost) {
    this.host = host;
  }

  get running(): number {
    let running = 0;
    for (const queue of this.queues.values()) running += queue.running;
    return running;
  }

  /** The store may have jobs that it hasn't heard of. */
  lookNow(): void {
    for (const queue of this.queues.values()) queue.lookAt(0);
    this.host.noteBacklog();
  }

  /** Begins and cancels what a turn has asked for. Gives what is to be done once that is committed. */
  admit(entity: Entity, { jobs, clearsTimers }: Effects): () => void {
    const own = jobsOf(entity);
    const later: (() => void)[] = [];
    const cancel = (id: string | null): void => {
      own.cancel(id);
      later.push(() => {
        own.noteCancelled(id);
        this.host.noteBacklog();
      });
    };
    if (clearsTimers) cancel(null);
    for (const [id, change] of jobs ?? []) {
      if (change === null) cancel(id);
      else {
        const row = change as JobRow;
        const queue = this.queueFor(row.name);
        const run = queue.offer(entity, row);
        if (run !== undefined) jobs?.set(id, run.markedRow());
        later.push(() => {
          report(entity, row, "waiting", 0);
          if (run !== undefined) return run.begin();
          this.host.noteBacklog();
          queue.lookAt(row.due);
        });
      }
    }
    return () => {
      for (const step of later) step();
    };
  }

  private queueFor(name: string): JobQueue {
    if (!this.queues.has(name)) this.queues.set(name, new JobQueue(this.host, name));
    return this.queues.get(name) as JobQueue;
  }

  /** Makes a queue for each job of the present code. `sharers` gathers those of all types by their definitions. */
  follow(sharers: Map<JobCode, JobQueue[]>): void {
    for (const [name, code] of currentOf(this.host.code).own.jobs) {
      const queue = this.queueFor(name);
      queue.sharers = sharers.get(code) ?? [];
      queue.sharers.push(queue);
      sharers.set(code, queue.sharers);
    }
  }

  metrics(): EntityMetrics["jobs"] {
    return [...this.queues.values()].map(({ name, running, totals }) => {
      const { waiting = 0, retrying = 0, failed = 0 } = this.counts.get(name) ?? {};
      return { name, running, waiting, retrying, failed, totals: { ...totals } };
    });
  }
}
