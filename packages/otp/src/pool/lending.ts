/**
 * The state of a pool: a supervisor of equal workers, which lends each to one job at a time.
 *
 * A _job_ is the process of one run, here or on another node, and a _loan_ is its use of a worker. The job's exit is
 * what gives the worker back, so nothing that a borrower does or suffers can lose one. Workers' crashes count towards no
 * limit, or bad jobs could bring the pool down.
 */

import { BeamishError, exited, type Steps } from "@beamish/actors";
import { afterUnwinding, type Call, isLocal, Operation, type Peer, type Process } from "@beamish/actors/internal";
import { firstOf, log } from "@beamish/actors/util";
import type { Launcher, Spec } from "../server/child-spec.ts";
import type { Instance } from "../server/instance.ts";
import { Refusal } from "../server/reply.ts";
import { instanceOf } from "../server/server.ts";
import { Child, type Notice } from "../supervisor/child.ts";
import { placeUnder } from "../supervisor/child-places.ts";
import { Supervision } from "../supervisor/supervision.ts";
import { repliesOwedBy, whenAtRest } from "./rest.ts";

export interface PoolPlan {
  /** One for each worker. They tell the workers apart across restarts of the pool, as their one spec can't. */
  readonly placeKeys: readonly object[];
  readonly spec: Spec;
  readonly maxWaiting: number;
}

/** What a job is lent. A launcher can't travel, so a job on another node gets only the pid. */
export interface Lent {
  readonly pid: Peer;
  readonly launcher?: Launcher<unknown>;
}

/** For a worker that keeps dying with no job to blame, unless its spec has a backoff of its own. */
const DEFAULT_BACKOFF = { min: 50, max: 5000, stableAfter: 5000 };

/** One of the pool's workers, across all its restarts. */
class Worker extends Child {
  /** From the loan until the worker is fit for the next. */
  lent = false;
  /** Whether it has been restarted since it was last lent. */
  restartedIdle = false;
  /** The replies that it owed when it was last lent, which are not that job's doing. */
  owedBefore: readonly Call[] = [];
}

export class Lending extends Supervision {
  readonly strategy = "one_for_one";
  private readonly maxWaiting: number;
  protected readonly all = new Set<Worker>();
  /** Longest idle first. One may have died since it was put here. */
  private readonly idle = new Set<Worker>();
  private readonly waiting = new Set<Call>();
  private readonly jobs = new Set<Peer>();

  private constructor(instance: Instance, { placeKeys, spec, maxWaiting }: PoolPlan) {
    super(instance, { maxRestarts: Infinity, within: 0 });
    this.maxWaiting = maxWaiting;
    const children = instance.children as () => Process[];
    instance.children = () => [...children(), ...[...this.jobs].filter(isLocal)];
    for (const key of placeKeys) this.all.add(new Worker(spec, instance.process, placeUnder(instance.process, key)));
  }

  static *init(plan: PoolPlan, instance: Instance): Steps<Lending> {
    const pool = new Lending(instance, plan);
    const starts = Array.from(pool.all, (worker) => ({ worker, start: worker.start() }));
    const allEnded = new Operation<void>();
    let left = starts.length;
    for (const { worker, start } of starts) {
      start.onSettled(() => {
        if (!start.fulfilled && !instance.isStopping) allEnded.reject(worker.startFailure(start.result));
        pool.idle.add(worker);
        if (--left === 0) allEnded.resolve();
      });
    }
    try {
      yield* allEnded;
    } catch (error) {
      yield* pool.stopChildren();
      throw error;
    }
    return pool;
  }

  override backlog(): ReturnType<Supervision["backlog"]> {
    return this.waiting.size === 0 ? undefined : { waiting: this.waiting.size, oldestJob: firstOf(this.jobs, 1)[0] };
  }

  override *stopChildren(): Steps {
    const cause = this.instance.stopping?.reason;
    for (const call of this.waiting) call.failWith("exited", "was refused: it is stopping", { cause });
    for (const job of this.jobs) yield* exited(job);
    yield* super.stopChildren();
  }

  /** A pool that is killed takes its busy workers with it. Its replacement can't start until they are gone. */
  override onExit(): void {
    for (const { process, lent } of this.all) if (lent) process?.endQuietly("killed");
    super.onExit();
  }

  // Lending

  /** The payload of the call is the job's pid. */
  borrow(): unknown {
    const { instance, waiting } = this;
    const call = instance.message as Call;
    if (!call.pending) return;
    const from = instance.defer();
    waiting.add(call);
    call.onRelease(() => waiting.delete(call));
    this.lend();
    if (waiting.size <= this.maxWaiting) return from;
    const why = `all ${this.all.size} workers are busy, and ${this.maxWaiting} runs are waiting already`;
    return new Refusal(new BeamishError("overloaded", `Pool ${instance.process.describe()} refused a run: ${why}`));
  }

  private lend(): void {
    for (const worker of this.idle) {
      const [call] = this.waiting;
      if (call === undefined || this.instance.stopping !== null) return;
      // One that isn't fit comes back here when it has been replaced.
      this.idle.delete(worker);
      const { status, process: pid, spec } = worker;
      if (worker.lent || status !== "running" || !pid?.alive || instanceOf(pid)?.isStopping) continue;
      const job = call.payload as Peer;
      worker.lent = true;
      worker.restartedIdle = false;
      worker.owedBefore = repliesOwedBy(pid);
      this.jobs.add(job);
      if (isLocal(job)) job.borrowFrom(this.instance.process);
      call.resolve((isLocal(job) ? { pid, launcher: spec.launcher } : { pid }) satisfies Lent);
      job.watch({ onExit: (_job, reason) => this.takeBack(worker, pid, job, reason) });
    }
  }

  private takeBack(worker: Worker, pid: Process, job: Peer, reason: unknown): void {
    const { process } = this.instance;
    this.jobs.delete(job);
    if (!process.alive) worker.lent = false;
    else if (reason === "normal") this.offerAtRest(worker, pid, false);
    else afterUnwinding(process, isLocal(job) ? [job] : [], () => this.offerAtRest(worker, pid, true));
  }

  /** Only a job that failed is grounds for a kill: one that succeeded may have meant its cast to take long. */
  private offerAtRest(worker: Worker, pid: Process, jobFailed: boolean): void {
    const { shutdown } = worker.spec;
    whenAtRest(pid, worker.owedBefore, shutdown === "kill" ? 0 : shutdown, (activity) => {
      if (jobFailed && activity !== undefined) {
        const why = `long after its job has failed, it has been ${activity}`;
        log("warn", pid.logFields(), `Pool ${this.instance.process.describe()} kills ${pid.describe()}: ${why}`);
        pid.endQuietly("killed");
      }
      worker.lent = false;
      this.offer(worker);
    });
  }

  private offer(worker: Worker): void {
    this.idle.add(worker);
    this.lend();
  }

  // Replacing workers

  *onNotice({ child, kind, reason }: Notice): Steps {
    const worker = child as Worker;
    if (this.instance.isStopping) return;
    if (kind !== "backedOff") {
      yield* child.stop();
      const backoff = child.spec.backoff ?? (worker.restartedIdle ? DEFAULT_BACKOFF : null);
      worker.restartedIdle = true;
      if (!this.planRestart(child, reason, backoff)) return;
    }
    child.followRestart(child.start(true), () => this.offer(worker));
  }
}
