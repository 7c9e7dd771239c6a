/**
 * An async function can't be stopped from outside, so it outlives its process. It _unwinds_: each of its waits on `self`
 * is rejected, until it has ended. Whoever takes the process's place can wait for that.
 *
 * The waits that begin after the exit are rejected in _rounds_, one for each visit to the event loop, so functions that
 * unwind side by side use no more rounds than one does. Rounds are limited, because nothing tells a nest of `finally`
 * blocks, which needs one for each block that waits, from a loop that swallows the rejections and would never end.
 *
 * Functions that come to their waits one after another look like that loop too. But a loop can't come back while its
 * wait is pending. So the last round is held back, and waits that join it later prove that there are other functions.
 */

import { runGuarded } from "../report/guard.ts";
import { log } from "../report/log.ts";
import type { Scheduler } from "../scheduler/scheduler.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Timers } from "../time/timers.ts";

// The bits of a process's `flags`: whether its body is an async function that has yet to end, and each kind of wait on
// `self` that it has made.
export const IN_ASYNC_BODY = 1;
export const WaitKind = { receive: 2, sleep: 4, pause: 8, promise: 16, race: 32 } as const;

const MOST_ROUNDS = 32;
/** A loop comes back to a kind of wait that it made before the first rejection. Such rounds are _repeats_. */
const MOST_REPEATS = 7;
/** Less than a replacement waits for its predecessor, so that a loop is given up on before that. */
const HOLD_MS = 500;

export class Unwinding {
  /** What has yet to end, as in `call "bid"`. Undefined once nothing is left. */
  unfinished: string | undefined = undefined;
  private listeners: Set<() => void> | null = null;
  /** The kinds of wait that make a round a repeat. None until the first rejection. */
  private repeated = 0;
  private rounds = 0;
  private repeats = 0;
  /** The rejections of the next round, and the kinds of their waits. */
  private readonly round: (() => void)[] = [];
  private kinds = 0;
  /** At how many visits to the event loop waits have joined the next round, and the most for any round. */
  private arrivals = 0;
  private mostArrivals = 1;
  private isArriving = false;
  private hold: Alarm | null = null;
  private hasGivenUp = false;
  // Not the process itself: a promise that never settles keeps this object.
  private readonly scheduler: Scheduler;
  private readonly timers: Timers;
  private readonly owner: string;

  constructor(scheduler: Scheduler, timers: Timers, owner: string) {
    this.timers = timers;
    this.scheduler = scheduler;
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

  /** A wait is about to be rejected. Receives are too frequent to note in `flags`, so they always count as made. */
  begin(flags: number): void {
    this.repeated ||= flags | WaitKind.receive;
  }

  /** Runs `reject` in the next round, if there is to be one. */
  inNextRound(kind: number, reject: () => void): void {
    this.kinds |= kind;
    this.round.push(reject);
    if (!this.isArriving) this.scheduler.later(() => this.planRound());
    this.isArriving = true;
  }

  private planRound(): void {
    this.isArriving = false;
    // Each function that is proved to exist brings one more round.
    const isAnother = ++this.arrivals > this.mostArrivals;
    if (isAnother) this.mostArrivals++;
    if (isAnother && this.hold !== null) return;
    if (this.hold !== null) this.timers.cancel(this.hold);
    const repeatsLeft = this.kinds & this.repeated ? MOST_REPEATS - this.repeats : Infinity;
    const left = Math.min(MOST_ROUNDS - this.rounds, repeatsLeft) + this.mostArrivals - 1;
    this.hold = left === 1 ? this.timers.after(HOLD_MS, () => this.playRound()) : null;
    if (left > 1) this.playRound();
    else if (left < 1 && !this.hasGivenUp) this.giveUp();
  }

  private playRound(): void {
    this.hold = null;
    // It is about to be planned afresh.
    if (this.isArriving) return;
    this.rounds++;
    if (this.kinds & this.repeated) this.repeats++;
    this.kinds = this.arrivals = 0;
    for (const reject of this.round.splice(0)) reject();
  }

  private giveUp(): void {
    this.hasGivenUp = true;
    const advice = 'rethrow an error whose code is "exited", or check `self.signal.aborted`';
    log("warn", {}, `Process ${this.owner} has exited, but its async code keeps waiting, and is abandoned: ${advice}`);
    this.end();
  }
}
