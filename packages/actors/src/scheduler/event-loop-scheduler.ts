/**
 * The real scheduler: first come, first served, in slices of time.
 *
 * - A slice opens with the first work after the event loop was served, and closes in a `setImmediate`. Once its time is
 *   spent nothing runs until then, however many microtasks re-enter the scheduler.
 * - While `awake`, the loop is running, queued as a microtask, or `stalled` until the slice closes.
 */

import { inCleanContext } from "../base/clean-context.ts";
import { realNow, realSetImmediate } from "../base/real-time.ts";
import { reportFault, runGuarded } from "../report/guard.ts";
import type { Runnable, Scheduler } from "./scheduler.ts";

const SLICE_MS = 2;
/** Messages that one process may take in a turn. */
const TURN_BUDGET = 64;
/** Turns between visits to the microtask queue, where async bodies run. */
const TURNS_IN_A_DRAIN = 64;
/** Reading the clock costs about as much as a message, so quick steps share a reading. Slow ones get one each. */
const MOST_STEPS_A_READING = 32;
const QUICK_MS = 0.05;
/**
 * Steps that turn slow are noticed only at the next reading. So sharing is earned, one step more for so many quick ones,
 * and is cut back to what would have fitted whenever the steps of one reading have held the thread for too long.
 */
const QUICK_STEPS_TO_EARN = 10_000;
const TOO_LONG_MS = 4 * SLICE_MS;

// Not `queueMicrotask`: fake timers replace it, and it makes an AsyncResource each time.
const resolved = Promise.resolve();

export class EventLoopScheduler implements Scheduler {
  runQueueLength = 0;
  private first: Runnable | null = null;
  private last: Runnable | null = null;
  private awake = false;
  private stalled = false;
  private budget = 0;

  private sliceOpen = false;
  private sliceEnd = 0;
  private lastReading = 0;
  private stepsAReading = 1;
  private earnedSteps = 1;
  private stepsToReading = 0;
  private postponed: (() => void)[] = [];

  schedule(runnable: Runnable): void {
    if (this.last === null) this.first = runnable;
    else this.last.nextInLine = runnable;
    this.last = runnable;
    this.runQueueLength++;
    if (this.awake === true) return;
    this.awake = true;
    resolved.then(this.enter);
  }

  mayContinue(): boolean {
    if (this.budget === 0) return false;
    this.budget--;
    return this.hasTime();
  }

  /** Whether more work may start before the event loop has been served. */
  hasTime(): boolean {
    return --this.stepsToReading > 0 || this.readClock();
  }

  recentTime(): number {
    return this.lastReading;
  }

  later(work: () => void): void {
    this.postponed.push(work);
    if (!this.sliceOpen) this.readClock();
  }

  resumption(resume: () => void): () => void {
    return () => (this.hasTime() ? resume() : this.later(resume));
  }

  private readonly enter = (): void => inCleanContext(this.keepDraining);

  /**
   * Async bodies run between drains, and usually wake someone. Waiting a tick for that is much cheaper than falling
   * asleep and entering a clean context again: a promise's callback keeps the context that it was added in.
   */
  private readonly keepDraining = (): void => {
    if (this.drain()) resolved.then(this.keepDraining);
  };

  /** Says whether to come back after the microtasks that are queued. */
  private drain(): boolean {
    if (this.first === null) {
      this.awake = false;
      return false;
    }
    for (let turns = TURNS_IN_A_DRAIN; this.first !== null && turns > 0; turns--) {
      if (!this.hasTime()) {
        this.stalled = true;
        return false;
      }
      const runnable: Runnable = this.first;
      this.first = runnable.nextInLine;
      if (this.first === null) this.last = null;
      runnable.nextInLine = null;
      this.runQueueLength--;
      this.budget = TURN_BUDGET;
      try {
        runnable.run();
      } catch (error) {
        reportFault(error);
      }
    }
    return true;
  }

  private readClock(): boolean {
    const now = realNow();
    if (!this.sliceOpen) {
      this.sliceOpen = true;
      this.sliceEnd = now + SLICE_MS;
      this.stepsAReading = 1;
      realSetImmediate(inCleanContext, this.closeSlice);
    } else {
      this.stepsAReading = this.stepsAfter(now - this.lastReading);
      if (now >= this.sliceEnd) return false;
    }
    this.lastReading = now;
    this.stepsToReading = this.stepsAReading;
    return true;
  }

  /** How many steps may share the next reading, given how long those of the last one took. */
  private stepsAfter(ms: number): number {
    const steps = this.stepsAReading;
    if (ms >= QUICK_MS) {
      if (ms > TOO_LONG_MS && steps > 1) this.earnedSteps = Math.max(1, (steps * TOO_LONG_MS) / ms);
      return 1;
    }
    this.earnedSteps = Math.min(this.earnedSteps + steps / QUICK_STEPS_TO_EARN, MOST_STEPS_A_READING);
    return Math.min(steps * 2, this.earnedSteps | 0);
  }

  private readonly closeSlice = (): void => {
    this.sliceOpen = false;
    this.stepsToReading = 0;
    const { postponed } = this;
    this.postponed = [];
    for (const work of postponed) runGuarded(work);
    if (!this.stalled) return;
    this.stalled = false;
    resolved.then(this.enter);
  };
}
