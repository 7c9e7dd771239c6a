import { inCleanContext } from "../base/clean-context.ts";
import { realClearTimeout, realNow, realSetTimeout } from "../base/real-time.ts";

/** The seam through which the kernel knows the time. A clock has one alarm. */
export interface Clock {
  /** Milliseconds, never decreasing. */
  now(): number;
  /** Replaces the alarm. It may ring early: the caller checks the time, and sets it again. */
  setAlarm(time: number, ring: () => void): void;
  clearAlarm(): void;
}

/** Node fires a longer timeout at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/**
 * Real time. A set alarm keeps Node alive. A call that outlasts its slice sets the alarm and soon clears it, so Node's
 * timer is only unref'd then, and serves the next alarm too if it is due early enough.
 */
export class RealClock implements Clock {
  private timer: NodeJS.Timeout | undefined = undefined;
  /** The alarm that the timer was made for, until it fires. */
  private timerFor = Infinity;
  private ring: (() => void) | null = null;

  now(): number {
    return realNow();
  }

  setAlarm(time: number, ring: () => void): void {
    this.ring = ring;
    if (this.timerFor <= time) {
      this.timer?.ref();
      return;
    }
    realClearTimeout(this.timer);
    const delay = Math.min(Math.max(Math.ceil(time - realNow()), 1), LONGEST_TIMEOUT);
    this.timer = realSetTimeout(inCleanContext, delay, this.onTimer);
    this.timerFor = time;
  }

  clearAlarm(): void {
    this.ring = null;
    this.timer?.unref();
  }

  private readonly onTimer = (): void => {
    this.timerFor = Infinity;
    this.ring?.();
  };
}
