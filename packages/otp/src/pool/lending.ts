/**
 * The state of a pool: a supervisor of equal workers, which lends each to one job at a time.
 *
 * A job is a process, here or on another node, and its exit is what gives the worker back. So nothing that a borrower
 * does or suffers can lose one. Workers' crashes count towards no limit, or bad jobs could bring the pool down.
 */

import { BeamishError, exited, type Steps } from "@beamish/actors";
import {
  afterUnwinding,
  type Call,
  isLocal,
  Operation,
  type Peer,
  type Process,
  systemCall,
} from "@beamish/actors/internal";
import { firstOf, log } from "@beamish/actors/util";
import type { Launcher, Spec } from "../server/child-spec.ts";
import type { Instance } from "../server/instance.ts";
import { placeUnder } from "../server/predecessors.ts";
import { Refusal } from "../server/reply.ts";
import { instanceOf } from "../server/server.ts";
import { Child, type Notice } from "../supervisor/child.ts";
import { Supervision } from "../supervisor/supervision.ts";

export interface PoolPlan {
  /** One for each worker. They tell the workers apart across restarts of the pool, as their one spec can't. */
  readonly seats: readonly object[];
  readonly worker: Spec;
  readonly maxWaiting: number;
}

/** What a job is lent. A launcher can't travel, so a job on another node gets only the pid. */
export interface Loan {
  readonly pid: Peer;
  readonly launcher?: Launcher<unknown>;
}

/** For a worker that keeps dying with no job to blame, unless its spec has a backoff of its own. */
const DEFAULT_BACKOFF = { min: 50, max: 5000, stableAfter: 5000 };

interface Slot {
  readonly child: Child;
  /** From the loan until the worker is fit for the next. */
  lent: boolean;
  /** Whether it has been restarted since it was last lent. */
  restartedIdle: boolean;
}

export class Lending extends Supervision {
  readonly strategy = "one_for_one";
  private readonly maxWaiting: number;
  private readonly slots = new Map<Child, Slot>();
  /** Longest idle first. One may have died since it was put here. */
  private readonly idle = new Set<Slot>();
  private readonly waiting = new Set<Call>();
  private readonly jobs = new Set<Peer>();

  private constructor(instance: Instance, { seats, worker, maxWaiting }: PoolPlan) {
    super(instance, { maxRestarts: Infinity, within: 0 });
    this.maxWaiting = maxWaiting;
    const workers = instance.children as () => Process[];
    instance.children = () => [...workers(), ...[...this.jobs].filter(isLocal)];
    for (const seat of seats) {
      const child = new Child(worker, instance.process, placeUnder(instance.process, seat));
      this.slots.set(child, { child, lent: false, restartedIdle: false });
    }
  }

  static *init(plan: PoolPlan, instance: Instance): Steps<Lending> {
    const pool = new Lending(instance, plan);
    const starts = [...pool.slots.values()].map((slot) => ({ slot, start: slot.child.start() }));
    const allEnded = new Operation<void>();
    let left = starts.length;
    for (const { slot, start } of starts) {
      start.onSettled(() => {
        if (!start.fulfilled && !instance.isStopping) allEnded.reject(slot.child.startFailure(start.result));
        pool.idle.add(slot);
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

  get childCount(): number {
    return this.slots.size;
  }

  children(): Iterable<Child> {
    return this.slots.keys();
  }

  override backlog(): ReturnType<Supervision["backlog"]> {
    return this.waiting.size === 0 ? undefined : { waiting: this.waiting.size, oldestJob: firstOf(this.jobs, 1)[0] };
  }

  protected forgetChildren(): void {
    this.slots.clear();
  }

  *stopChildren(): Steps {
    const cause = this.instance.stopping?.reason;
    for (const call of this.waiting) call.failWith("exited", "was refused: it is stopping", { cause });
    for (const job of this.jobs) yield* exited(job);
    for (const child of this.children()) child.askToStop();
    for (const child of this.children()) yield* child.stop();
  }

  /** A pool that is killed takes its busy workers with it. Its replacement can't start until they are gone. */
  override onExit(): void {
    for (const { child, lent } of this.slots.values()) if (lent) child.process?.endQuietly("killed");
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
    const why = `all ${this.slots.size} workers are busy, and ${this.maxWaiting} runs are waiting already`;
    return new Refusal(new BeamishError("overloaded", `Pool ${instance.process.describe()} refused a run: ${why}`));
  }

  private lend(): void {
    for (const slot of this.idle) {
      const [call] = this.waiting;
      if (call === undefined || this.instance.stopping !== null) return;
      // One that isn't fit comes back here when it has been replaced.
      this.idle.delete(slot);
      const { status, process: pid, spec } = slot.child;
      if (slot.lent || status !== "running" || !pid?.alive || instanceOf(pid)?.isStopping) continue;
      const job = call.payload as Peer;
      slot.lent = true;
      slot.restartedIdle = false;
      this.jobs.add(job);
      if (isLocal(job)) job.borrowFrom(this.instance.process);
      call.resolve((isLocal(job) ? { pid, launcher: spec.launcher } : { pid }) satisfies Loan);
      job.watch({ onExit: (_job, reason) => this.takeBack(slot, pid, job, reason) });
    }
  }

  private takeBack(slot: Slot, worker: Process, job: Peer, reason: unknown): void {
    const { process } = this.instance;
    const free = (): void => {
      slot.lent = false;
      this.offer(slot);
    };
    this.jobs.delete(job);
    if (!process.alive) free();
    else if (reason === "normal") this.whenAtRest(slot.child, worker, false, free);
    else afterUnwinding(process, isLocal(job) ? [job] : [], () => this.whenAtRest(slot.child, worker, true, free));
  }

  /**
   * A job may have left its worker busy, hung, or about to crash on a cast, and the next must not inherit that. Only
   * a job that failed is grounds for a kill: one that succeeded may have meant its cast to take long.
   */
  private whenAtRest({ spec }: Child, worker: Process, jobFailed: boolean, proceed: () => void): void {
    const isBusy = worker.activity() !== undefined || worker.mailbox.size > 0;
    if (!worker.alive || worker.behaviour === null || !isBusy) {
      proceed();
      return;
    }
    const ping = systemCall(worker, "ping", undefined, spec.shutdown === "kill" ? 0 : spec.shutdown);
    ping.onSettled(() => {
      if (jobFailed && !ping.fulfilled && worker.alive) {
        const why = `long after its job has failed, it has been ${worker.activity() ?? "busy"}`;
        log("warn", worker.logFields(), `Pool ${this.instance.process.describe()} kills ${worker.describe()}: ${why}`);
        worker.endQuietly("killed");
      }
      proceed();
    });
  }

  private offer(slot: Slot): void {
    this.idle.add(slot);
    this.lend();
  }

  // Replacing workers

  *onNotice({ child, kind, reason }: Notice): Steps {
    const slot = this.slots.get(child) as Slot;
    if (this.instance.isStopping) return;
    if (kind !== "backedOff") {
      yield* child.stop();
      const backoff = child.spec.backoff ?? (slot.restartedIdle ? DEFAULT_BACKOFF : null);
      child.cause = reason;
      slot.restartedIdle = true;
      this.logRestart(child, reason, backoff === null ? 0 : child.backOff(backoff));
      if (backoff !== null) return;
    }
    const start = child.start(true);
    start.onSettled(() => {
      if (start.fulfilled) {
        child.restarted();
        this.offer(slot);
      } else if (child.status !== "stopping") child.retryAfter(start.result);
    });
  }
}
