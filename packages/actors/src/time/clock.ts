import { inCleanContext } from "../base/clean-context.ts";
import { realClearTimeout, realNow, realSetTimeout } from "./real-time.ts";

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

/** Real time. A set alarm keeps Node alive. */
export class RealClock implements Clock {
  private alarm: NodeJS.Timeout | undefined = undefined;

  now(): number {
    return realNow();
  }

  setAlarm(time: number, ring: () => void): void {
    this.clearAlarm();
    const delay = Math.min(Math.max(Math.ceil(time - realNow()), 1), LONGEST_TIMEOUT);
    this.alarm = realSetTimeout(inCleanContext, delay, ring);
  }

  clearAlarm(): void {
    realClearTimeout(this.alarm);
    this.alarm = undefined;
  }
}
