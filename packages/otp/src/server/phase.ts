/**
 * How far a server is on its way out. It may skip a phase, and goes back only from a drain, to "stopping".
 *
 * - serving:     It takes all mail.
 * - finishing:   A stop is in its mailbox, and it handles what is ahead of that.
 * - stopping:    The reason is known. Once the present callback has ended, it drains or terminates.
 * - draining:    It waits to give the replies that it owes, and takes all mail but new calls.
 * - terminating: `terminate` is running, and the process ends with it.
 */

import type { Call } from "@beamish/actors/internal";

export type Phase = typeof SERVING | typeof FINISHING | Ending | Draining;

export const SERVING = { name: "serving" } as const;
export const FINISHING = { name: "finishing" } as const;

export interface Ending {
  readonly name: "stopping" | "terminating";
  readonly reason: unknown;
  /** Only an orderly stop drains, and only once. */
  readonly mayDrain?: true;
  /** What `self.exit` threw to unwind the callback, if that is the cause. It is not itself the reason. */
  readonly thrown?: Error | undefined;
}

interface Draining {
  readonly name: "draining";
  readonly reason: unknown;
  /** Those that it has yet to answer. */
  readonly calls: ReadonlySet<Call>;
}
