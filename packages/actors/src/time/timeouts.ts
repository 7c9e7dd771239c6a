import type { Scheduler } from "../scheduler/scheduler.ts";
import type { Alarm } from "./alarm-heap.ts";
import type { Timers } from "./timers.ts";

/** A wait with a time limit. `slot` and `alarm` belong to {@link Timeouts}. */
export interface Timed {
  readonly timeout: number;
  slot: number;
  alarm: Alarm | null;
  expire(): void;
}

/**
 * Time limits on calls and receives. Nearly all of those end within the slice in which they began, so a limit gets its
 * timer only if it outlasts the slice. The rest never read the clock. That can make a timeout late, but never early.
 */
export class Timeouts {
  private unarmed: Timed[] = [];
  private armingDue = false;
  private readonly timers: Timers;
  private readonly scheduler: Scheduler;

  constructor(timers: Timers, scheduler: Scheduler) {
    this.timers = timers;
    this.scheduler = scheduler;
  }

  start(wait: Timed): void {
    if (wait.timeout === Infinity) return;
    wait.slot = this.unarmed.push(wait) - 1;
    if (this.armingDue === false) this.armLater();
  }

  private armLater(): void {
    this.armingDue = true;
    this.scheduler.later(this.arm);
  }

  stop(wait: Timed): void {
    if (wait.slot !== -1) {
      const last = this.unarmed.pop() as Timed;
      if (last !== wait) {
        this.unarmed[wait.slot] = last;
        last.slot = wait.slot;
      }
      wait.slot = -1;
    } else {
      this.disarm(wait);
    }
  }

  private disarm(wait: Timed): void {
    if (wait.alarm !== null) this.timers.cancel(wait.alarm);
    wait.alarm = null;
  }

  private readonly arm = (): void => {
    this.armingDue = false;
    for (const wait of this.unarmed) {
      wait.slot = -1;
      wait.alarm = this.timers.after(wait.timeout, () => wait.expire());
    }
    this.unarmed.length = 0;
  };
}
