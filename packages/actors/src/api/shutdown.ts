import { findAwaiter } from "../ops/awaiter.ts";
import { attemptWait } from "../ops/cancellation.ts";
import { ownEndError } from "../ops/deadlock.ts";
import { requestStop } from "../ops/dispatch.ts";
import { ExitWait } from "../ops/exit-wait.ts";
import { Operation } from "../ops/operation.ts";
import { currentRuntime } from "../process/current.ts";
import type { LocalProcess } from "../process/local-process.ts";
import { Process } from "../process/process.ts";
import { log } from "../report/log.ts";
import type { Op, Steps, WaitOptions } from "../types/op.ts";
import { createPastLimit, launch, type SelfProcess } from "./self.ts";
import { cancelledAtShutdown } from "./timers.ts";

const DEFAULT_TIMEOUT = 5000;
/** How long an async callback that seems to await the shutdown is given to end by itself. */
const GRACE_MS = 100;

/** The processes that carry out shutdowns. Those that overlap leave each other alone. */
const coordinators = (): WeakSet<Process> => new WeakSet();

/**
 * Ends every process: servers and supervision trees in order, newest first, and then the plain processes, with the exit
 * signal `"shutdown"`. Whatever is left after `timeout` (5 s by default) is killed, and every timer is cancelled.
 * Afterwards you can spawn again.
 *
 * Fails with `cancelled` if `signal` aborts, and with `deadlock` in a server's generator handler. Either way the
 * shutdown goes on.
 *
 * @example
 * spawn(async (self: Self) => await self.sleep(60_000));
 * await shutdown({ timeout: 1000 }); // After each test, say.
 */
export function shutdown(options?: WaitOptions): Op<void> {
  return attemptWait("shutdown", options, DEFAULT_TIMEOUT, beginShutdown);
}

/** A server finishes its callback before it stops, and a pool its jobs. */
const holdsUpShutdown = (process: LocalProcess): boolean => process.behaviour !== null || process.lender !== null;

/** The wait for a shutdown. A server or a pool's job can't make it, since the shutdown waits for them. */
class Shutdown extends Operation<void> {
  private readonly grace: number;

  constructor(timeout: number) {
    super();
    this.grace = Math.min(GRACE_MS, timeout / 2);
  }

  protected override beforeSuspending(process: LocalProcess): void {
    if (holdsUpShutdown(process)) this.fail(ownEndError("Waiting for the shutdown, which goes on,", process));
  }

  /** Async code runs on after its process, so it can have what it waits for, if its server goes on without it. */
  override toPromise(): Promise<void> {
    const runtime = currentRuntime();
    const suspects = (): Process[] => runtime.allProcesses().filter(holdsUpShutdown);
    const goOnWithout = (process: LocalProcess): void =>
      process.behaviour === null ? process.endQuietly("shutdown") : process.behaviour.abandonCallback();
    return findAwaiter(super.toPromise(), suspects, goOnWithout, { wait: this, ms: this.grace });
  }

  protected override describe(): string {
    return "The wait for the shutdown";
  }
}

function beginShutdown(timeout: number): Op<void> {
  const done = new Shutdown(timeout);
  const runtime = currentRuntime();
  const coordinator = launch(createPastLimit(runtime, stopEverything, [timeout]));
  runtime.local(coordinators).add(coordinator);
  coordinator.watch({ onExit: () => done.resolve() });
  return done;
}

function* stopEverything(self: SelfProcess, timeout: number): Steps {
  const { runtime } = self;
  const spared = runtime.local(coordinators);
  const others = (): Process[] => runtime.allProcesses().filter((process) => !spared.has(process));
  let overdue = false;
  const killAll = (): void => {
    runtime.sweeps++;
    for (const process of others()) process.endQuietly("killed");
  };
  self.after(timeout, () => {
    overdue = true;
    const left = others().map((process) => process.describe());
    log("warn", { left: left.slice(0, 20) }, `shutdown: killing ${left.length} processes left after ${timeout} ms`);
    killAll();
  });

  // A round may leave orphans, or processes that were spawned during it.
  for (let round = others(); round.length > 0; round = others()) {
    if (overdue) killAll();
    const roots = round.filter(isRoot).reverse();
    const behaviours = roots.filter((process) => process.behaviour !== null);
    for (const process of behaviours) {
      requestStop(process, "shutdown");
      yield* new ExitWait(process);
    }
    if (behaviours.length > 0) continue;
    runtime.sweeps++;
    for (const process of roots) process.exitSignal(self, "shutdown");
    for (const process of roots) yield* new ExitWait(process);
  }
  runtime.sweeps++;
  for (const leftover of runtime.local(cancelledAtShutdown)) leftover.cancel();
}

/** A child of a behaviour is stopped by it. */
function isRoot({ parent }: Process): boolean {
  return !(parent instanceof Process && parent.alive && parent.behaviour !== null);
}
