import type { Op, Pid, WaitOptions } from "@beamish/actors";
import type { ChildInfo, ChildSpec } from "./child.ts";
import type { Handle } from "./handle.ts";

/** How many restarts a supervisor bears before it stops its children and exits with `"shutdown"`. */
export interface IntensitySpec {
  /** At one restart more than this in `within`, the supervisor stops its children and exits: 3 by default. */
  readonly maxRestarts?: number | undefined;
  /** The window for `maxRestarts`, in milliseconds: 5,000 by default. */
  readonly within?: number | undefined;
}

/** A supervision tree. */
export interface SupervisorSpec extends IntensitySpec {
  /** Who restarts with a child: nobody (the default), everybody, or those that started after it. */
  readonly strategy?: "one_for_one" | "one_for_all" | "rest_for_one" | undefined;
  /** Whether the supervisor ends when its significant children do. `"never"` by default. */
  readonly autoShutdown?: "never" | "any_significant" | "all_significant" | undefined;
  /** What it runs, each made by a `child(…)`. They are started in this order, and stopped in reverse. */
  readonly children: readonly ChildSpec[];
}

/**
 * A way to talk to a supervisor. Its requests have no timeout by default. A `timeout` or a `signal` ends the wait, and
 * what the supervisor has begun goes on.
 */
export interface SupervisorHandle<P = Pid> extends Handle<P> {
  /** Gives the id, pid and status of each child, in start order. */
  children(options?: WaitOptions): Op<ChildInfo[]>;
  /** Adds a child at the end. Rejects with `already_started`, `already_present` or `start_failed`. */
  startChild<H>(spec: ChildSpec<H>, options?: WaitOptions): Op<H>;
  /** Stops a child, and keeps its spec unless it is temporary. Rejects with `not_found`. */
  terminateChild(id: string, options?: WaitOptions): Op<void>;
  /** Starts a stopped child. Rejects with `not_found`, `running` or `start_failed`. */
  restartChild(id: string, options?: WaitOptions): Op<Pid>;
  /** Forgets a stopped child. Rejects with `not_found` or `running`. */
  deleteChild(id: string, options?: WaitOptions): Op<void>;
}

/** The limits of a dynamic supervisor. */
export interface DynamicSupervisorSpec extends IntensitySpec {
  /** With this many children, `startChild` fails with `max_children`. Unlimited by default. */
  readonly maxChildren?: number | undefined;
}

/**
 * A way to talk to a dynamic supervisor. Its requests have no timeout by default. A `timeout` or a `signal` ends the
 * wait, and what the supervisor has begun goes on.
 */
export interface DynamicSupervisorHandle<P = Pid> extends Handle<P> {
  /** Gives the id, pid and status of each child. Here the ids needn't differ. */
  children(options?: WaitOptions): Op<ChildInfo[]>;
  /**
   * Starts a child, and gives its handle. Fails with `max_children`, `start_failed`, or `already_started` if the
   * child's name is taken.
   *
   * @example
   * const jobs = await DynamicSupervisor.start();
   * const job = await jobs.startChild(Task.child(async () => 6 * 7, { restart: "temporary" }));
   * console.log(await job.result()); // 42
   */
  startChild<H>(spec: ChildSpec<H>, options?: WaitOptions): Op<H>;
  /**
   * Stops a child and forgets it. Give its pid, or its entry from `children()`. While it is restarting, any pid that it
   * has had will do. Rejects with `not_found`.
   */
  terminateChild(child: Pid | ChildInfo, options?: WaitOptions): Op<void>;
}
