import type { WaitingOn } from "../types/process.ts";
import type { Peer } from "./peer.ts";

/** What a process needs to know of an operation that it waits for. */
export interface Wait {
  waitingOn(): WaitingOn;
  /** For a wait on a promise: one that settles just after it. */
  readonly after?: Promise<void> | null | undefined;
  /** The process that must act before this wait can end, if there is just one. */
  blocker(): Peer | null;
}
