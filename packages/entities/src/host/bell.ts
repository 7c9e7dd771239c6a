import type { Op, Self, Steps } from "@beamish/actors";
import { Operation, type Process } from "@beamish/actors/internal";

/** Wakes the one loop that waits on it. A ring that comes while the loop is busy isn't lost. */
export class Bell {
  private waiting: Operation<void> | null = null;
  private hasRung = false;

  ring(): void {
    this.hasRung = true;
    this.waiting?.resolve();
  }

  /** Returns when it rings, or after `ms`. */
  *wait(process: Process, ms = Infinity): Steps {
    if (!this.hasRung) {
      this.waiting = new Operation<void>();
      const timer = ms === Infinity ? null : process.after(ms, () => this.ring());
      yield* this.waiting;
      timer?.cancel();
      this.waiting = null;
    }
    this.hasRung = false;
  }
}

/** Waits for the store in a process, which the scheduler then resumes as it does any other. */
export function answerTo<T>(process: Process, asked: Promise<T>): Op<T> {
  return (process as unknown as Self).wait(asked);
}
