import type { Op, Pid, ProcessInfo, SpawnOptions, Steps, Via, WaitOptions } from "@beamish/actors";

/** A test's own code: an async function, a generator function or a plain one. */
export type Scenario<T = unknown> = (sim: Sim) => Steps<T> | PromiseLike<T> | T;

/** What a scenario has of its simulation. */
export interface Sim {
  readonly seed: number;
  /** All that has been logged in the simulation so far, at every level. */
  readonly logs: readonly LogEntry[];
  /** Virtual milliseconds since the simulation began. */
  now(): number;
  /** A number in [0, 1) that comes from the seed. */
  random(): number;
  /** Waits for exactly `ms` of virtual time. */
  sleep(ms: number): Op<void>;
  /** Waits until nothing more can happen without the clock moving. */
  settle(): Op<void>;
  /** Spawns a process that keeps what it is sent. */
  probe<M = unknown>(options?: Pick<SpawnOptions<M>, "name" | "label">): Probe<M>;
  /** Holds the clock until a promise settles, for real work that the simulation can't see. */
  real<T>(work: PromiseLike<T>): Op<T>;
  /** Turns the `kill` option off or on again, as around set-up and final checks. */
  allowKills(on: boolean): void;
}

type TypeOf<M> = M extends { readonly type: infer T extends string } ? T : never;

/** A process to hand to the code under test. An expectation that isn't met fails with `expectation_failed`. */
export interface Probe<M = unknown> {
  readonly pid: Pid<M>;
  /**
   * Takes the oldest message that has this `type`, satisfies this predicate, or deeply equals this value; or with none
   * of those, the oldest of all. It waits for 5 s of virtual time by default.
   */
  expectMessage<T extends TypeOf<M>>(type: T, options?: WaitOptions): Op<M & { readonly type: T }>;
  expectMessage<N extends M>(guard: (message: M) => message is N, options?: WaitOptions): Op<N>;
  expectMessage(predicate: (message: M) => boolean, options?: WaitOptions): Op<M>;
  expectMessage(message?: M, options?: WaitOptions): Op<M>;
  /** Fails if the probe holds a message, or gets one within `ms`: 5 s by default, the last moment included. */
  expectNothing(ms?: number): Op<void>;
}

/** A line of the log, as pino wrote it. */
export interface LogEntry {
  /** Pino's number: 30 is `info`, 40 `warn` and 50 `error`. */
  readonly level: number;
  /** Virtual milliseconds. */
  readonly time: number;
  readonly msg?: string;
  /** The pid of the process that it is from or about, as that prints. */
  readonly process?: string;
  readonly processName?: string;
  readonly err?: { readonly message: string; readonly stack: string; readonly code?: string };
  readonly [field: string]: unknown;
}

/** How to run a scenario. */
export interface SimulateOptions {
  /** Decides the schedule, the jitter and the kills. With 0, the default, it is first come, first served. */
  readonly seed?: number | undefined;
  /** Processes that may be killed at random points: their names, keys or labels, or a predicate. */
  readonly kill?: readonly (string | Via)[] | ((process: ProcessInfo) => boolean) | undefined;
  /** The most kills in one run: 1 by default. */
  readonly maxKills?: number | undefined;
  /** Lets a process crash although nothing notices. By default that fails the scenario. */
  readonly allowCrashes?: boolean | undefined;
  /** It is `stuck` after this many steps without progress, or ten times as many in all: 100,000 by default. */
  readonly maxSteps?: number | undefined;
  /** How many real milliseconds real I/O may hold the clock before `real_io`: 3,000 by default. */
  readonly ioTimeout?: number | undefined;
}

/** How to explore a scenario. The seeds count up from `seed`. */
export interface ExploreOptions extends SimulateOptions {
  /** 100 by default. */
  readonly runs?: number | undefined;
}

/** What an exploration that found no failure did, in all its runs. */
export interface Exploration {
  readonly runs: number;
  readonly steps: number;
  readonly kills: number;
}
