import type { Call, Process } from "@beamish/actors/internal";
import { log } from "@beamish/actors/util";
import type { LateReplies } from "./late-replies.ts";

/** The time between an orderly stop and `terminate`, in which a server gives the replies that it had left for later. */
export class Drain {
  readonly reason: unknown;
  isOver = false;
  private readonly calls: Set<Call>;

  /** `onOver` runs once all the calls have been answered, or after `ms`. */
  constructor(
    process: Process,
    calls: readonly Call[],
    late: LateReplies,
    ms: number,
    reason: unknown,
    onOver: () => void,
  ) {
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
    const answered = (call: Call): void => {
      if (this.calls.delete(call) && this.calls.size === 0) end();
    };
    late.onGiven = answered;
    for (const call of calls) call.onRelease(() => late.has(call) || answered(call));
  }

  /** A call that a machine had postponed isn't new. */
  refuses(call: Call): boolean {
    return !this.calls.has(call);
  }
}
