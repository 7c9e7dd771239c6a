/**
 * An async function can't be stopped from outside, so it outlives its process. It _unwinds_: each of its waits on `self`
 * is rejected, until it has ended. Whoever takes the process's place can wait for that.
 *
 * The waits that begin after the exit are rejected in _rounds_, one for each visit to the event loop, so functions that
 * unwind side by side use no more rounds than one does. Rounds are limited, because nothing tells a nest of `finally`
 * blocks, which needs one for each block that waits, from a loop that swallows the rejections and would never end.
 */

import { runGuarded } from "../report/guard.ts";
import { log } from "../report/log.ts";
import type { Scheduler } from "../scheduler/scheduler.ts";

// The bits of a process's `flags`: whether its body is an async function that has yet to end, and each kind of wait on
// `self` that it has made.
export const IN_ASYNC_BODY = 1;
export const WaitKind = { receive: 2, sleep: 4, pause: 8, promise: 16, race: 32 } as const;

const MOST_ROUNDS = 32;
/** A loop comes back to a kind of wait that it made before the first rejection. Such rounds are _repeats_. */
const MOST_REPEATS = 7;

export class Unwinding {
  /** What has yet to end, as in `call "bid"`. Undefined once nothing is left. */
  unfinished: string | undefined = undefined;
  private listeners: Set<() => void> | null = null;
  /** The kinds of wait that make a round a repeat. None until the first rejection. */
  private repeated = 0;
  private rounds = 0;
  private repeats = 0;
  /** The rejections of the next round, and the kinds of their waits. Null once the code has been given up on. */
  private round: (() => void)[] | null = [];
  private kinds = 0;
  // Not the process itself: a promise that never settles keeps this object.
  private readonly scheduler: Scheduler;
  private readonly owner: string;

  constructor(scheduler: Scheduler, owner: string) {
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
    if (this.round?.push(reject) === 1) this.scheduler.later(() => this.playRound());
  }

  private playRound(): void {
    const round = this.round ?? [];
    if ((this.kinds & this.repeated) !== 0) this.repeats++;
    this.kinds = 0;
    this.round = ++this.rounds > MOST_ROUNDS || this.repeats > MOST_REPEATS ? null : [];
    if (this.round === null) this.giveUp();
    else for (const reject of round) reject();
  }

  private giveUp(): void {
    const advice = 'rethrow an error whose code is "exited", or check `self.signal.aborted`';
    log("warn", {}, `Process ${this.owner} has exited, but its async code keeps waiting, and is abandoned: ${advice}`);
    this.end();
  }
}
