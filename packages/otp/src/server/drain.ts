import type { Call, Process } from "@beamish/actors/internal";
import { log } from "@beamish/actors/util";

/** The time between an orderly stop and `terminate`, in which a server gives the replies that it had left for later. */
export class Drain {
  readonly reason: unknown;
  isOver = false;
  private readonly calls: Set<Call>;

  /** `onOver` runs once all the calls have settled, or after `ms`. */
  constructor(process: Process, calls: readonly Call[], ms: number, reason: unknown, onOver: () => void) {
    this.reason = reason;
    this.calls = new Set(calls);
    const end = (): void => {
      if (this.isOver) return;
      this.isOver = true;
      timer.cancel();
      onOver();
    };
    const timer = process.after(ms, () => {
      const text = `Server ${process.describe()} stops with ${this.calls.size} deferred replies not given in ${ms} ms`;
      log("warn", process.logFields(), text);
      end();
    });
    for (const call of calls) call.onRelease(() => this.calls.delete(call) && this.calls.size === 0 && end());
  }

  /** A call that a machine had postponed isn't new. */
  refuses(call: Call): boolean {
    return !this.calls.has(call);
  }
}
