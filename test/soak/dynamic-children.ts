/** A dynamic supervisor whose children are started, killed and terminated at once, and whose restarts often fail. */

import { isAlive, type Pid } from "beamish";
import { DynamicSupervisor, defineServer, supervisionTree } from "beamish/otp";
import type { Request, Round, Workload } from "./round.ts";

const MAX_CHILDREN = 30;

/** One child, across its restarts. */
interface Job {
  readonly pids: Pid[];
  /** One of these never starts a second time. */
  readonly isDoomed: boolean;
  isRemoved: boolean;
}

export class DynamicChildren implements Workload {
  private readonly round: Round;
  private readonly pool = DynamicSupervisor.at("jobs");
  /** Those that have begun, and that nobody has seen removed. */
  private readonly jobs = new Set<Job>();
  private readonly Flaky = defineServer({
    name: "Flaky",
    init: async (job: Job, { self }) => {
      const { round } = this;
      if (job.isRemoved) round.faults.push(`a terminated child was started again, as ${self}`);
      const isRestart = job.pids.push(self) > 1;
      this.jobs.add(job);
      await self.pause();
      if (!(isRestart && job.isDoomed) && !round.oneIn(5)) return;
      round.count(isRestart ? "failed restarts" : "failed starts");
      throw new Error("not today");
    },
  });

  constructor(round: Round) {
    this.round = round;
  }

  async start(): Promise<void> {
    await DynamicSupervisor.start({ maxChildren: MAX_CHILDREN, maxRestarts: Infinity }, { name: "jobs" });
  }

  act(): Request {
    const { round } = this;
    if (round.oneIn(4)) this.killOne();
    const job = round.pick([...this.jobs]);
    return job === undefined || round.oneIn(2) ? this.startChild() : this.terminateChild(job);
  }

  disturb(): undefined {
    this.killOne();
    const { children = [] } = supervisionTree(this.pool);
    if (children.length > MAX_CHILDREN) this.round.faults.push(`there are ${children.length} children`);
    for (const { pid, status } of children) {
      if (status === "running" && (pid === undefined || !isAlive(pid)))
        this.round.faults.push(`dead ${pid} is running`);
    }
  }

  /** Every child can be removed, whatever it is doing, and then none is left. */
  async finish(): Promise<void> {
    const { round, pool } = this;
    const removals = (await pool.children()).map((child) => pool.terminateChild(child));
    await Promise.all(removals.map((removal) => removal.catch((error) => round.codeOf(error, ["not_found"]))));
    const left = (await pool.children()).length + [...this.jobs].filter(hasProcess).length;
    if (left > 0) round.faults.push(`${left} children couldn't be removed`);
  }

  private startChild(): Request {
    const { round } = this;
    const job: Job = { pids: [], isDoomed: round.oneIn(4), isRemoved: false };
    const backoff = job.isDoomed || round.oneIn(2) ? { min: 1, max: 4 } : undefined;
    const op = this.pool.startChild(this.Flaky.child(job, { backoff }));
    return {
      id: round.ledger.request(),
      op,
      mayFailWith: ["max_children", "start_failed"],
      check: (child) => {
        if ((child as { pid: Pid }).pid !== job.pids[0]) round.faults.push("startChild gave another child's handle");
      },
    };
  }

  /** By any pid that it has had. That is stale if the child runs again, or its first start failed. */
  private terminateChild(job: Job): Request {
    const { round } = this;
    const pid = (round.oneIn(2) ? job.pids.at(-1) : round.pick(job.pids)) as Pid;
    if (!hasProcess(job)) this.jobs.delete(job);
    return {
      id: round.ledger.request(),
      op: this.pool.terminateChild(pid),
      mayFailWith: ["not_found"],
      check: () => {
        job.isRemoved = true;
        this.jobs.delete(job);
        round.count("terminations");
        if (hasProcess(job)) round.faults.push(`a child lives on after terminateChild(${pid})`);
      },
    };
  }

  private killOne(): void {
    this.round.kill(this.round.pick([...this.jobs])?.pids.at(-1));
  }
}

function hasProcess(job: Job): boolean {
  return job.pids.some((pid) => isAlive(pid));
}
