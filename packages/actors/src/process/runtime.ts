import { Chain, type Chained } from "../base/chain.ts";
import type { Scheduler } from "../scheduler/scheduler.ts";
import type { Clock } from "../time/clock.ts";
import { Timeouts } from "../time/timeouts.ts";
import { Timers } from "../time/timers.ts";
import type { Peer } from "./peer.ts";

/** Finds what stands for a name on another node. */
export type RemoteNames = (node: string, name: string) => Peer;

/** All that one world of processes shares. A thread has one, and a simulation brings its own. */
export class Runtime<P extends Chained<P>> {
  readonly scheduler: Scheduler;
  readonly clock: Clock;
  readonly timers: Timers;
  readonly timeouts: Timeouts;
  /** A number in [0, 1), for jitter. */
  readonly random: () => number;

  readonly processes = new Chain<P>();
  readonly names = new Map<string, P>();
  remoteNames: RemoteNames | null = null;
  pidsMade = 0;
  refsMade = 0;
  /** `messages` has only those of processes that have exited: the living keep their own count. */
  readonly totals = { spawns: 0, messages: 0, crashes: 0, restarts: 0 };

  private readonly locals = new Map<() => unknown, unknown>();

  constructor(scheduler: Scheduler, clock: Clock, random: () => number) {
    this.scheduler = scheduler;
    this.clock = clock;
    this.timers = new Timers(clock);
    this.timeouts = new Timeouts(this.timers, scheduler);
    this.random = random;
  }

  /** The one value that `create` makes for this runtime. Layers above keep their state here, not in a module. */
  local<T>(create: () => T): T {
    if (!this.locals.has(create)) this.locals.set(create, create());
    return this.locals.get(create) as T;
  }
}
