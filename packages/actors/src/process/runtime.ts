import { Chain, type Chained } from "../base/chain.ts";
import type { Scheduler } from "../scheduler/scheduler.ts";
import type { Clock } from "../time/clock.ts";
import { Timeouts } from "../time/timeouts.ts";
import { Timers } from "../time/timers.ts";
import type { LocalProcess, RemoteNames, RuntimeView } from "./local-process.ts";

/** All that one world of processes shares. `P` is the class of a process, which is defined on top of this. */
export class Runtime<P extends LocalProcess & Chained<P>> implements RuntimeView {
  readonly scheduler: Scheduler;
  readonly clock: Clock;
  readonly timers: Timers;
  readonly timeouts: Timeouts;
  readonly random: () => number;

  readonly processes = new Chain<P>();
  readonly names = new Map<string, P>();
  remoteNames: RemoteNames | null = null;
  sweeps = 0;
  /** How many of `processes` don't count towards `maxProcesses`. */
  uncounted = 0;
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

  allProcesses(): P[] {
    return this.processes.toArray();
  }

  whereis(name: string): P | undefined {
    return this.names.get(name);
  }

  routeRemoteNames(route: RemoteNames | null): void {
    this.remoteNames = route;
  }

  countRestart(): void {
    this.totals.restarts++;
  }

  local<T>(create: () => T): T {
    if (!this.locals.has(create)) this.locals.set(create, create());
    return this.locals.get(create) as T;
  }
}
