/** The borrower's side of a run: a process that waits for a worker, and then runs the job. */

import { BeamishError, type Op, type Steps } from "@beamish/actors";
import {
  type Call,
  CallingName,
  type ExitHook,
  isLocal,
  outcomeOf,
  type Peer,
  PeerWait,
  type Process,
  plainCall,
  runningProcess,
  startChild,
} from "@beamish/actors/internal";
import { exitedError, isThenable, nameOfFunction } from "@beamish/actors/util";
import { CallHandle } from "../server/handle.ts";
import { instanceOf } from "../server/server.ts";
import type { Lent } from "./lending.ts";

export type Job = (worker: unknown, self: Process) => unknown;

/** The reasons with which a job's process tells the pool that its worker may need a look. */
const FAILED = Object.freeze({ shutdown: "failed" });
const CUT_SHORT = Object.freeze({ shutdown: "cancelled" });

/** The address of a borrowed worker. Async code may run on after its run is over, and then finds nobody there. */
class Loan extends CallingName implements ExitHook {
  private readonly worker: Peer;
  private revoked = false;
  private readonly calls = new Set<Call>();

  constructor(worker: Peer) {
    super();
    this.worker = worker;
    // A pool takes its worker back when the connection is lost, and the pid would reach it again over the next.
    if (!isLocal(worker)) worker.watch(this);
  }

  onExit(): void {
    this.revoke();
  }

  revoke(): void {
    this.revoked = true;
    this.worker.unwatch(this);
  }

  lookup(): Peer | undefined {
    return this.revoked ? undefined : this.worker;
  }

  call<T>(request: string, payload: unknown, timeout: number): Call<T> {
    const call = plainCall<T>(this.revoked ? String(this) : this.worker, request, payload, timeout);
    this.calls.add(call as Call);
    call.onRelease(() => this.calls.delete(call as Call));
    return call;
  }

  /** So that the worker's handler hears through its signal, and what is still queued is never handled. */
  cancelCalls(reason: unknown): void {
    for (const call of this.calls) call.cancel(reason);
  }

  override pid(): Peer {
    return this.worker;
  }

  bind(): never {
    throw new BeamishError("invalid_argument", `${this} can't be registered`);
  }

  unbind(): never {
    return this.bind();
  }

  toString(): string {
    return `the loan of ${this.worker}`;
  }
}

/** It settles with the job's outcome only from the exit hook, so that by then the worker is back. */
class Run extends PeerWait<unknown, Process> {
  outcome: PromiseSettledResult<unknown> | null = null;
  loan: Loan | null = null;
  readonly request: Call<Lent>;
  private readonly pool: Peer;

  constructor(pool: Peer, job: Process, timeout: number) {
    super(job, "exit");
    this.pool = pool;
    // From here and not from the job's process, so that runs reach the pool in the order in which they were made.
    this.request = plainCall(pool, "Pool.run", job, Infinity);
    this.request.observed = true;
    this.begin();
    this.setDeadline(timeout, () => {
      const doing = this.loan === null ? "waiting for a worker" : "its job was still running";
      this.fail(new BeamishError("timeout", `${this.describe()} timed out after ${timeout} ms: ${doing}`));
    });
  }

  onExit(_job: Peer, reason: unknown): void {
    const { outcome } = this;
    if (outcome === null) this.fail(exitedError(this.describe(), reason));
    else if (outcome.status === "fulfilled") this.resolve(outcome.value);
    else this.reject(outcome.reason);
  }

  protected override abandoned(process: Process): void {
    this.cancel(process.reason);
  }

  protected override release(): void {
    super.release();
    this.request.cancel(this.result);
    this.loan?.revoke();
    if (this.outcome !== null) return;
    this.peer.endQuietly(CUT_SHORT);
    this.loan?.cancelCalls(this.result);
  }

  protected override describe(): string {
    return `A run on the pool ${this.pool.describe()}`;
  }
}

export function startRun(pool: Peer, job: Job, timeout: number): Op<unknown> {
  if (instanceOf(pool)?.isStopping) throw new BeamishError("exited", `Pool ${pool.describe()} is stopping`);
  const label = nameOfFunction(job) ?? "Pool.run";
  const run: Run = new Run(pool, startChild("Pool.run", { label, body: (self) => perform(self, run, job) }), timeout);
  const borrower = runningProcess();
  if (borrower !== null) {
    // One that merely returns may have meant its run to go on.
    const hook: ExitHook = { onExit: (_borrower, reason) => reason !== "normal" && run.cancel(reason) };
    borrower.watch(hook);
    run.onRelease(() => borrower.unwatch(hook));
  }
  return run;
}

function* perform(self: Process, run: Run, job: Job): Steps {
  const { request } = run;
  try {
    const { pid, launcher } = yield* request;
    run.loan = new Loan(pid);
    const steps = outcomeOfJob(self, job, launcher?.at(run.loan) ?? new CallHandle(run.loan));
    run.outcome = { status: "fulfilled", value: yield* request.context?.drive(steps) ?? steps };
  } catch (reason) {
    if (!self.alive) return;
    run.outcome = { status: "rejected", reason };
    self.endQuietly(FAILED);
  }
}

function* outcomeOfJob(self: Process, job: Job, worker: unknown): Steps<unknown> {
  const result = job(worker, self);
  // As a promise, since the job may return a wait on the borrower's own `self`, which this process can't `yield*`.
  return yield* outcomeOf(self, isThenable(result) ? Promise.resolve(result) : result);
}
