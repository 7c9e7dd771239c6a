import type { Op, Pid, ProcessInfo, SpawnOptions, Steps, Via, WaitOptions } from "@beamish/actors";

/** A test's own code: an async function, a generator function or a plain one. */
export type Scenario<T = unknown> = (sim: Sim) => Steps<T> | PromiseLike<T> | T;

/** What a scenario has of its simulation. */
export interface Sim {
  /** The number that decides this run's schedule. Give it to `simulate` to replay the run. */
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

/** The `type` strings that the messages `M` can have. */
type TypeOf<M> = M extends { readonly type: infer T extends string } ? T : never;

/** A process to hand to the code under test. An expectation that isn't met fails with `expectation_failed`. */
export interface Probe<M = unknown> {
  /** The address to give to the code under test, for it to send to. */
  readonly pid: Pid<M>;
  /**
   * Takes the oldest message that has this `type`, and leaves the rest. Fails with `expectation_failed` if none comes
   * in time: 5 s of virtual time by default.
   *
   * @example
   * await simulate(async (sim) => {
   *   const probe = sim.probe<{ type: "tick"; n: number }>();
   *   sendAfter(1000, probe.pid, { type: "tick", n: 1 });
   *   console.log((await probe.expectMessage("tick")).n); // 1
   * });
   */
  expectMessage<T extends TypeOf<M>>(
    type: T,
    options?: WaitOptions,
  ): Op<
    M & {
      /**
       * The type that was asked for.
       */
      readonly type: T;
    }
  >;
  /**
   * Takes the oldest message that passes this type guard, and leaves the rest. Fails with `expectation_failed` if none
   * comes in time: 5 s of virtual time by default.
   */
  expectMessage<N extends M>(guard: (message: M) => message is N, options?: WaitOptions): Op<N>;
  /**
   * Takes the oldest message for which `predicate` is true, and leaves the rest. Fails with `expectation_failed` if
   * none comes in time: 5 s of virtual time by default.
   */
  expectMessage(predicate: (message: M) => boolean, options?: WaitOptions): Op<M>;
  /**
   * Takes the oldest message that deeply equals this one, or the oldest of all if none is given. Fails with
   * `expectation_failed` if none comes in time: 5 s of virtual time by default.
   */
  expectMessage(message?: M, options?: WaitOptions): Op<M>;
  /** Fails if the probe holds a message, or gets one within `ms`: 5 s by default, the last moment included. */
  expectNothing(ms?: number): Op<void>;
}

/** A line of the log, as pino wrote it. */
export interface LogEntry {
  /** Pino's number: 30 is `info`, 40 `warn` and 50 `error`. */
  readonly level: number;
  /** When it was logged, in virtual milliseconds since the simulation began. */
  readonly time: number;
  /** The text of the line. */
  readonly msg?: string;
  /** The pid of the process that it is from or about, as that prints. */
  readonly process?: string;
  /** That process's name, if it has one. */
  readonly processName?: string;
  /** The error that the line is about, as in a crash report. */
  readonly err?: {
    /**
     * The error's own message, which may be cut short.
     */
    readonly message: string;
    /**
     * Its stack trace, as text.
     */
    readonly stack: string;
    /**
     * Its code, if it has one, as every `BeamishError` does.
     */
    readonly code?: string;
  };
  /** Any other field that was logged, such as a crash report's `state` and `lastMessage`. */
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
  /** How many seeds to try: 100 by default. */
  readonly runs?: number | undefined;
}

/** What an exploration that found no failure did, in all its runs. */
export interface Exploration {
  /** How many times the scenario was run, each with a seed of its own. */
  readonly runs: number;
  /** How many turns the processes took. A turn lasts until the process next waits. */
  readonly steps: number;
  /** How many processes the `kill` option ended. */
  readonly kills: number;
}
