import { timeoutOf } from "../base/check.ts";
import { requestStop } from "../ops/dispatch.ts";
import { ExitWait } from "../ops/exit-wait.ts";
import { attempt, Operation } from "../ops/operation.ts";
import { currentRuntime, Process } from "../process/process.ts";
import { log } from "../report/log.ts";
import type { Op, Steps, TimeoutOptions } from "../types/op.ts";
import { createPastLimit, launch, type SelfProcess } from "./self.ts";
import { timersForNames } from "./timers.ts";

const DEFAULT_TIMEOUT = 5000;

/** The processes that carry out shutdowns. Those that overlap leave each other alone. */
const coordinators = (): WeakSet<Process> => new WeakSet();

/**
 * Ends every process: servers and supervision trees in order, newest first, and then the plain processes, with the
 * exit signal `"shutdown"`. Whatever is left after `timeout` (5 s by default) is killed, and every timer is cancelled.
 * Afterwards you can spawn again.
 */
export function shutdown(options?: TimeoutOptions): Op<void> {
  return attempt(() => beginShutdown(timeoutOf("shutdown", options, DEFAULT_TIMEOUT)));
}

function beginShutdown(timeout: number): Op<void> {
  const done = new Operation<void>();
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
    for (const process of roots) process.exitSignal(self, "shutdown");
    for (const process of roots) yield* new ExitWait(process);
  }
  for (const timer of runtime.local(timersForNames)) timer.cancel();
}

/** A child of a behaviour is stopped by it. */
function isRoot({ parent }: Process): boolean {
  return !(parent instanceof Process && parent.alive && parent.behaviour !== null);
}
