/** A pool whose jobs throw, are cancelled and are killed, as are its workers. None may be lent twice, or lost. */

import { setImmediate as nextTurn } from "node:timers/promises";
import { BeamishError, isAlive, type Pid, type Self, whereis } from "beamish";
import { defineServer, type HandleOf, Pool, Supervisor, supervisionTree } from "beamish/otp";
import { Occupancy } from "./occupancy.ts";
import type { Request, Round, Work, Workload } from "./round.ts";
import { answer } from "./work.ts";

const SIZE = 8;
const MAX_WAITING = 8;
/** For every worker to be back at once, when nothing else is going on. */
const GATHERING_MS = 10_000;

type Worker = HandleOf<{ calls: { work(work: Work): unknown } }>;

/** A replacement has its name before its first turn, and no tree until then. */
function workersOf(pool: Pid): readonly { readonly pid: Pid | undefined }[] {
  try {
    return supervisionTree(pool).children ?? [];
  } catch (error) {
    if (error instanceof BeamishError && error.code === "noproc") return [];
    throw error;
  }
}

export class Pools implements Workload {
  private readonly round: Round;
  private readonly pool = Pool.at<Worker>("pool");
  private readonly loans: Occupancy<Pid | undefined>;

  constructor(round: Round) {
    this.round = round;
    this.loans = new Occupancy(round, "the loan of");
  }

  async start(): Promise<void> {
    const Hand = defineServer({
      name: "Hand",
      init: (): void => {},
      calls: { work: (ctx, work: Work): unknown => answer(this.round, ctx, work) },
    });
    const worker = Hand.child(undefined, { backoff: { min: 1, max: 2 } });
    const pool = Pool.child({ size: SIZE, worker, maxWaiting: MAX_WAITING }, { name: "pool" });
    await Supervisor.start({ maxRestarts: Infinity, children: [pool] });
  }

  act(self: Self): Request {
    const { round } = this;
    const id = round.ledger.request();
    const controller = new AbortController();
    if (round.oneIn(4)) setImmediate(() => controller.abort());
    const signal = round.oneIn(2) ? controller.signal : self.signal;
    return {
      id,
      op: this.pool.run((worker, job) => this.work(worker, job, id), { signal }),
      mayFailWith: ["overloaded", "cancelled"],
      check: (result) => {
        if (result !== id) round.faults.push(`run ${id} gave ${result}`);
      },
    };
  }

  disturb(): undefined {
    const { round } = this;
    const pid = whereis("pool");
    if (pid === undefined) return;
    if (round.oneIn(50)) round.kill(pid);
    else if (round.oneIn(3)) round.kill(round.pick(workersOf(pid))?.pid);
  }

  /** Each job keeps its worker until all have one, which they can't if one has been lost. */
  async finish(): Promise<void> {
    const workers = new Set<Pid | undefined>();
    let release: () => void;
    const gathered = new Promise<void>((resolve) => {
      release = resolve;
    });
    const hold = (worker: Worker, job: Self): Promise<void> => {
      if (workers.add(worker.pid).size === SIZE) release();
      return job.wait(gathered);
    };
    await new Promise((resolve) => setTimeout(resolve, 20));
    await Promise.allSettled(Array.from({ length: SIZE }, () => this.pool.run(hold, { timeout: GATHERING_MS })));
    if (workers.size !== SIZE) this.round.faults.push(`the pool could lend ${workers.size} of its ${SIZE} workers`);
  }

  private async work(worker: Worker, job: Self, id: number): Promise<number> {
    const { round } = this;
    const leave = this.loans.enter(worker.pid, job);
    round.count("loans");
    try {
      if (round.oneIn(30)) round.kill(job);
      // No exit interrupts this, so a job that was cut short still has its worker here.
      if (round.oneIn(8)) await nextTurn();
      await this.call(worker, job);
      if (round.oneIn(20)) throw new BeamishError("cancelled", "the job gave up");
      return id;
    } finally {
      if (job.signal.aborted) round.count("outlived jobs");
      leave();
    }
  }

  private async call(worker: Worker, job: Self): Promise<void> {
    const { round } = this;
    const { id, op, check, mayFailWith } = round.call(worker);
    let outcome = "reply";
    try {
      check(await op);
    } catch (error) {
      // A run that is cut short cancels its calls.
      outcome = round.codeOf(error, isAlive(job) ? mayFailWith : [...mayFailWith, "cancelled"]);
      if (outcome === "cancelled") round.ledger.withdraw(id);
    }
    round.ledger.settle(id, outcome);
  }
}
