import type { Pid, SpawnOptions, TimeoutOptions } from "@beamish/actors";

/** Which exits a child is restarted after: all, abnormal ones, or none. */
export type Restart = "permanent" | "transient" | "temporary";

/**
 * Waits before each restart: between `min` and twice that at first, doubling up to `max`.
 * These restarts don't count towards the supervisor's `maxRestarts`.
 */
export interface Backoff {
  /** The shortest wait before a restart, in milliseconds. */
  readonly min: number;
  /** The longest that the wait grows to, in milliseconds. */
  readonly max: number;
  /** A child that has run for this many milliseconds starts again from `min`. By default it is `max`. */
  readonly stableAfter?: number | undefined;
}

/** The options of every `child`. */
export interface ChildOptions<M = unknown> extends Omit<SpawnOptions<M>, "link">, TimeoutOptions {
  /** Unique within a supervisor. By default it is the child's `name`, or else its behaviour's. */
  readonly id?: string | undefined;
  /**
   * When it is restarted: after any exit (`"permanent"`, the default), only after a crash (`"transient"`), or never
   * (`"temporary"`).
   */
  readonly restart?: Restart | undefined;
  /**
   * How many milliseconds it gets to stop before it is killed: 5,000 more than its `drain`, or `Infinity` for a
   * supervisor or a pool.
   */
  readonly shutdown?: number | "kill" | undefined;
  /** Whether its end counts towards the supervisor's `autoShutdown`. */
  readonly significant?: boolean | undefined;
  /**
   * Waits longer before each restart, and never gives up: for a child that needs something outside the program. By
   * default a restart is immediate.
   */
  readonly backoff?: Backoff | undefined;
  /**
   * How many milliseconds it waits, before it begins, for async code that the process it replaces has left running:
   * 1,000 by default. With 0 it begins at once, and that code may overwrite its work.
   */
  readonly predecessorTimeout?: number | undefined;
}

/** How to start a child whose handle is an `H`. Every behaviour's `child` makes one. */
export interface ChildSpec<out H = unknown> {
  /** What its supervisor will know it by: the `id` option, or else its `name`, or else its definition's. */
  readonly id: string;
  /** Carries `H` for the compiler; absent at run time. */
  readonly "~handle": H;
}

/** One of a supervisor's children. */
export interface ChildInfo {
  /** What its supervisor knows it by, from its spec. */
  readonly id: string;
  /** Present while it has a process, which it also has in its `init`. */
  readonly pid: Pid | undefined;
  /** `"restarting"` is any child on its way up: one that waits for its next start, or is in its `init`. */
  readonly status: "running" | "stopped" | "restarting";
}
