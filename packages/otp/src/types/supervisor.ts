import type { Op, Pid } from "@beamish/actors";
import type { ChildInfo, ChildSpec } from "./child.ts";
import type { Handle } from "./handle.ts";

/** How many restarts a supervisor bears before it stops its children and exits with `"shutdown"`. */
export interface IntensitySpec {
  /** 3 by default. */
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
  /** Started in this order, and stopped in reverse. */
  readonly children: readonly ChildSpec[];
}

/** A way to talk to a supervisor. Its requests have no timeout. */
export interface SupervisorHandle<P = Pid> extends Handle<P> {
  /** In start order. */
  children(): Op<ChildInfo[]>;
  /** Adds a child at the end. Rejects with `already_started`, `already_present` or `start_failed`. */
  startChild<H>(spec: ChildSpec<H>): Op<H>;
  /** Stops a child, and keeps its spec unless it is temporary. Rejects with `not_found`. */
  terminateChild(id: string): Op<void>;
  /** Starts a stopped child. Rejects with `not_found`, `running` or `start_failed`. */
  restartChild(id: string): Op<Pid>;
  /** Forgets a stopped child. Rejects with `not_found` or `running`. */
  deleteChild(id: string): Op<void>;
}

/** The limits of a dynamic supervisor. */
export interface DynamicSupervisorSpec extends IntensitySpec {
  /** Unlimited by default. */
  readonly maxChildren?: number | undefined;
}

/** A way to talk to a dynamic supervisor. Its requests have no timeout. */
export interface DynamicSupervisorHandle<P = Pid> extends Handle<P> {
  children(): Op<ChildInfo[]>;
  /** Rejects with `max_children`, `start_failed`, or `already_started` if the child's name is taken. */
  startChild<H>(spec: ChildSpec<H>): Op<H>;
  /**
   * Stops a child and forgets it. Give its pid, or its entry from `children()`. While it is restarting, any pid that it
   * has had will do. Rejects with `not_found`.
   */
  terminateChild(child: Pid | ChildInfo): Op<void>;
}
