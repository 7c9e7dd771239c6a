/**
 * The kernel's boundary: all that the layers above can see of a process and of a runtime, and what they must provide.
 * Every field is read-only here. A layer changes a process only through these methods.
 */

import type { Routine } from "../base/routine.ts";
import type { Mailbox } from "../mailbox/mailbox.ts";
import type { Scheduler } from "../scheduler/scheduler.ts";
import type { Clock } from "../time/clock.ts";
import type { Timeouts } from "../time/timeouts.ts";
import type { Timers } from "../time/timers.ts";
import type { Timer } from "../types/timer.ts";
import type { AsyncCallback } from "./async-callback.ts";
import type { Peer } from "./peer.ts";
import type { Unwinding } from "./unwinding.ts";
import type { Wait } from "./wait.ts";

/** A process on this node. */
export interface LocalProcess extends Peer {
  /** Rises with each spawn. */
  readonly id: number;
  readonly runtime: RuntimeView;
  /** Whether its exit is complete, and everyone has been told. It stops being `alive` before that. */
  readonly exited: boolean;
  readonly reason: unknown;
  /** Who started it and will stop it. */
  readonly parent: Peer | null;
  /** The process that has lent it something, and whose stop waits for it to end, as a pool's does for a job. */
  readonly lender: LocalProcess | null;
  readonly registeredName: string | undefined;
  readonly trapsExits: boolean;
  readonly behaviour: Behaviour | null;
  /** What its generator or behaviour is suspended on, unless that is a receive. */
  readonly waiting: Wait | null;
  /** After its exit, the async code of its own that has yet to end, as in `call "bid"`. */
  readonly unfinishedWork: string | undefined;
  readonly unwinding: Pick<Unwinding, "onEnd">;
  /** Those that it has been told to start after, until it does. */
  readonly predecessors: readonly LocalProcess[];
  readonly mailbox: Readonly<Pick<Mailbox, "size" | "takenCount" | "take" | "takeSystem" | "glimpse">>;
  /** Its mailbox's length, with what its behaviour has put aside. */
  readonly queueLength: number;
  ensureMailbox(): Pick<Mailbox, "onceGone">;

  /** Gives it a turn. A needless one is harmless. */
  wake(): void;
  /** Asks to be woken by the next message. Each turn must ask again. */
  listen(): void;
  /** Tells observers that it handles a message that its behaviour had put aside. */
  replayed(message: unknown): void;
  /** Waits for the promise of its behaviour's callback, and wakes it when that settles. */
  followCallback(promise: PromiseLike<unknown>): AsyncCallback;
  /** Keeps it from beginning until these have unwound too. The last `ms` counts. Too late once it has begun. */
  startAfter(predecessors: readonly LocalProcess[], ms?: number): void;
  /** Runs `ring` after `ms`, unless the process has exited by then. */
  after(ms: number, ring: () => void): Timer;

  /** Ends it. An abnormal reason is logged as a crash, with the stack of `site` if it has none of its own. */
  end(reason: unknown, site?: Error): void;
  /** Ends it for a reason that has been reported already, or needs no report. */
  endQuietly(reason: unknown): void;
  borrowFrom(lender: LocalProcess): void;
  /** Removes the link to its parent, so that its exit doesn't spread there. */
  unlinkParent(): void;

  /** The best that it has of a name, a label and the name of its body. */
  title(): string | undefined;
  /** What keeps it from the next message, as in `busy with call "load" for 120 ms`. */
  activity(): string | undefined;
  logFields(): object;
}

/** What the kernel asks of a process that is a server, or is built on one. */
export interface Behaviour extends Routine {
  /** How many messages it has taken from the mailbox, and put aside for later. */
  readonly postponedCount: number;
  /** Gives those up, oldest first, as its process exits. */
  takePostponed(): readonly unknown[];
  /** Whether it deals with this exit signal itself. A direct `"kill"` is never offered. */
  absorbs(from: Peer, reason: unknown): boolean;
  /** Takes a call or cast that is for the behaviour itself. */
  system(request: unknown): void;
  /** Turns `self.exit` in a callback into a stop that runs `terminate`, as in OTP. False if it is too late for that. */
  interceptExit(reason: unknown, unwinding: Error): boolean;
  /** What keeps it from the next message, as in `busy with call "load" for 120 ms`. */
  activity(): string | undefined;
  /** The callback that is running, as in `call "load"`. */
  task(): string;
  /** Goes on without the async callback that is running, which waits for something that comes after its exit. */
  abandonCallback(): void;
  /** Extra fields for the log entry of its crash. */
  crashReport(): object;
}

/** Finds what stands for a name on another node. */
export type RemoteNames = (node: string, name: string) => Peer;

/** One world of processes. A thread has one, and a simulation brings its own. */
export interface RuntimeView {
  readonly scheduler: Scheduler;
  readonly clock: Clock;
  /** For a timer that no process owns. Otherwise use the process's `after`. */
  readonly timers: Timers;
  readonly timeouts: Timeouts;
  /** A number in [0, 1), for jitter. */
  readonly random: () => number;
  readonly totals: { readonly spawns: number; readonly crashes: number; readonly restarts: number };
  /** Rises whenever a shutdown ends the plain processes, so that whatever keeps spawning them knows to stop. */
  readonly sweeps: number;
  readonly processes: { readonly size: number };
  /** Oldest first, with those whose exit is still under way. */
  allProcesses(): LocalProcess[];
  whereis(name: string): LocalProcess | undefined;
  routeRemoteNames(route: RemoteNames | null): void;
  countRestart(): void;
  /** The one value that `create` makes for this runtime. Layers above keep their state here, not in a module. */
  local<T>(create: () => T): T;
}
