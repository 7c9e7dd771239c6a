/**
 * The async code that a process leaves behind. It can't be stopped from outside, so it is rejected at each wait on
 * `self` until it has ended, and whoever takes the process's place can wait for that.
 */

import { runGuarded } from "../report/guard.ts";
import { log } from "../report/log.ts";
import type { Timers } from "../time/timers.ts";

/** Enough for any nest of `catch` and `finally` blocks. More than that is a loop. */
const PROMPT_REJECTIONS = 32;
const MOST_SLOW_ROUNDS = 1000;

export class Unwinding {
  /** What has yet to end, as in `call "bid"`. Undefined once nothing is left. */
  unfinished: string | undefined = undefined;
  private listeners: Set<() => void> | null = null;
  private rejections = 0;
  /** The waits that the next round will reject. */
  private round: (() => void)[] | null = null;
  // Not the process itself: a promise that never settles keeps this object.
  private readonly timers: Timers;
  private readonly owner: string;

  constructor(timers: Timers, owner: string) {
    this.timers = timers;
    this.owner = owner;
  }

  /** Returns the way to stop listening. Something must be unfinished. */
  onEnd(listener: () => void): () => void {
    this.listeners ??= new Set();
    this.listeners.add(listener);
    return () => this.listeners?.delete(listener);
  }

  end(): void {
    const { listeners } = this;
    this.unfinished = undefined;
    this.listeners = null;
    for (const listener of listeners ?? []) runGuarded(listener);
  }

  /**
   * Rejects a wait that began after the exit. A loop that swallows the rejections would spin, so it is slowed to one
   * round a millisecond, which still lets a finite loop reach its `finally`. An endless one is left waiting for good.
   */
  reject(interrupt: () => void): void {
    if (this.round !== null) this.round.push(interrupt);
    else if (++this.rejections <= PROMPT_REJECTIONS) interrupt();
    else if (this.rejections <= PROMPT_REJECTIONS + MOST_SLOW_ROUNDS) this.beginRound([interrupt]);
    else if (this.rejections === PROMPT_REJECTIONS + MOST_SLOW_ROUNDS + 1) this.giveUp();
  }

  private beginRound(round: (() => void)[]): void {
    this.round = round;
    this.timers.after(1, () => {
      this.round = null;
      for (const interrupt of round) interrupt();
    });
  }

  private giveUp(): void {
    const advice = 'rethrow an error whose code is "exited", or check `self.signal.aborted`';
    log("warn", {}, `Process ${this.owner} has exited, but its async code keeps waiting, and is abandoned: ${advice}`);
    this.end();
  }
}
