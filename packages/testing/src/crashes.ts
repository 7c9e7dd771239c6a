/** Finds crashes that nothing heard of. Without this, an assertion that fails in a spawned process would fail no test. */

import { type Events, events } from "@beamish/actors";
import { type ExitHook, isLocal, Operation, OwnWait, observe, type Process } from "@beamish/actors/internal";
import { strandIn } from "./strand.ts";

export class Crashes {
  /** By reason, which is what spreads along links. Each names the process where it began. */
  readonly unnoticed = new Map<unknown, string>();
  private readonly runtime: Process["runtime"];
  private readonly stopObserving: () => void;

  constructor(runtime: Process["runtime"]) {
    this.runtime = runtime;
    events.on("crash", this.crashed);
    this.stopObserving = observe({
      exited: (process) => this.exited(process),
      settled: ({ fulfilled, result }) => {
        if (!fulfilled && result instanceof Error && "cause" in result) this.unnoticed.delete(result.cause);
      },
    });
  }

  stop(): void {
    events.off("crash", this.crashed);
    this.stopObserving();
  }

  /** An exit signal from someone else is that one's doing, and no surprise. */
  private readonly crashed = ({ pid, reason }: Events["crash"]): void => {
    if (isLocal(pid) && strandIn(this.runtime)?.process === pid) this.unnoticed.set(reason, pid.describe());
  };

  private exited(process: Process): void {
    const { reason } = process;
    if (!this.unnoticed.has(reason)) return;
    if (isWatched(process)) {
      this.unnoticed.delete(reason);
      return;
    }
    // `exited(pid)` and a task's `result()` may still ask.
    const watch = (hook: ExitHook): void => {
      if (hook instanceof Operation) this.unnoticed.delete(reason);
      hook.onExit(process, reason);
    };
    Object.defineProperty(process, "watch", { value: watch });
  }
}

function isWatched(process: Process): boolean {
  const hears = (hook: ExitHook): boolean =>
    hook instanceof Operation ? !(hook instanceof OwnWait) : "watcher" in hook && hook.watcher !== process;
  const traps = [...(process.links ?? [])].some((peer) => isLocal(peer) && peer.alive && peer.extras?.trapping);
  return traps || [...(process.hooks ?? [])].some(hears);
}
