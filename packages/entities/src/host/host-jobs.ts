import type { Process } from "@beamish/actors/internal";
import type { JobCode } from "../entity/job-code.ts";
import { hasJobs } from "../entity/knowledge.ts";
import type { JobQueue } from "../jobs/queue.ts";
import type { Member, OpenStore } from "../store/store.ts";
import { type Counted, JobCensus } from "./job-census.ts";

interface JobsHost {
  readonly process: Process;
  readonly types: ReadonlyMap<string, Counted>;
  readonly opened: OpenStore | undefined;
  readonly isStopping: boolean;
  startHelper(label: string, loop: JobCensus): void;
}

/** What the jobs of all types share: the `concurrency` of a definition, and the census, which starts when it is needed. */
export class HostJobs {
  private readonly host: JobsHost;
  private census: JobCensus | null = null;

  constructor(host: JobsHost) {
    this.host = host;
    this.follow();
  }

  get areUsed(): boolean {
    return [...this.host.types.values()].some(({ jobs }) => jobs.queues.size > 0);
  }

  noteUpgrade(): void {
    this.follow();
    for (const { jobs } of this.host.types.values()) jobs.lookNow();
  }

  private follow(): void {
    const sharers = new Map<JobCode, JobQueue[]>();
    for (const { jobs } of this.host.types.values()) jobs.follow(sharers);
  }

  /** A new member may have jobs that this code doesn't, and that wait in this one's shards. */
  noteMembers(members: readonly Member[]): void {
    const { types, opened } = this.host;
    const affected = [...types.values()].filter(({ name }) => members.some(({ code }) => hasJobs(code?.get(name))));
    const recount = (): void => {
      for (const type of affected) this.recount(type);
    };
    // That member has made their table, so this only finds it.
    if (affected.length > 0) opened?.jobs.prepare().then(recount, () => {});
  }

  recount(type: Counted): void {
    const { host } = this;
    if (!host.opened?.jobs.exists || !host.process.alive || host.isStopping) return;
    if (this.census === null) {
      this.census = new JobCensus();
      host.startHelper("jobs", this.census);
    }
    this.census.noteChange(type);
  }
}
