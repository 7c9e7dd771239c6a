import type { Peer } from "./peer.ts";
import type { Routine } from "./routine.ts";

/** What the kernel asks of a process that is a server, or is built on one. */
export interface Behaviour extends Routine {
  /** Whether it deals with this exit signal itself. A direct `"kill"` is never offered. */
  absorbs(from: Peer, reason: unknown): boolean;
  /** Takes a call or cast that is for the behaviour itself. */
  system(request: unknown): void;
  /** Turns `self.exit` in a callback into a stop that runs `terminate`, as in OTP. False if it is too late for that. */
  interceptExit(reason: unknown, unwinding: Error): boolean;
  /** Stops in order, after the messages that are already queued. */
  stopAfterQueue(reason: unknown): void;
  /** What keeps it from the next message, as in `busy with call "load" for 120 ms`. */
  activity(): string | undefined;
  /** Extra fields for the log entry of its crash. */
  crashReport(): object;
}
