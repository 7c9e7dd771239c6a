/** Finds crashes that nothing heard of. Without this, an assertion that fails in a spawned process would fail no test. */

import { type Events, events } from "@beamish/actors";
import { isLocal, type Process, type Runtime } from "@beamish/actors/internal";
import { hearsOfExit, isExitNoticed, observe } from "@beamish/actors/seams";
import { isError } from "@beamish/actors/util";
import { strandIn } from "./strand.ts";

export class Crashes {
  /** By reason, which is what spreads along links. Each names the process where it began. */
  readonly unnoticed = new Map<unknown, string>();
  private readonly runtime: Runtime;
  private readonly stopObserving: () => void;

  constructor(runtime: Runtime) {
    this.runtime = runtime;
    events.on("crash", this.crashed);
    this.stopObserving = observe({
      exited: (process) => this.exited(process),
      // `exited(pid)` and a task's `result()` may ask long afterwards.
      watchedAfterExit: (process, hook) => {
        if (hearsOfExit(process, hook)) this.unnoticed.delete(process.reason);
      },
      settled: ({ fulfilled, result }) => {
        try {
          if (!fulfilled && isError(result) && "cause" in result) this.unnoticed.delete(result.cause);
        } catch {
          // A cause that can't be read is no process's reason.
        }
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
    if (this.unnoticed.has(process.reason) && isExitNoticed(process)) this.unnoticed.delete(process.reason);
  }
}
