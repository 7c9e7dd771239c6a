import type { Timer } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";

/**
 * Tells a member when its lease has run out, so that it stops work which another may have taken over.
 *
 * It counts in steps, and a step that is late counts once. So a handler that blocks the event loop isn't undone for it,
 * as long as the lease is renewed soon after. Safety doesn't rest on this, but on the epochs that each commit checks.
 */
export class LeaseTimer {
  private readonly lease: number;
  private readonly step: number;
  private readonly onLapse: () => void;
  private timer: Timer | null = null;

  constructor(lease: number, step: number, onLapse: () => void) {
    this.lease = lease;
    this.step = step;
    this.onLapse = onLapse;
  }

  renew(process: Process, left = this.lease): void {
    this.timer?.cancel();
    this.timer = process.after(Math.min(this.step, left), () =>
      left > this.step ? this.renew(process, left - this.step) : this.onLapse(),
    );
  }
}
