import type { NameFor, Pid } from "./address.ts";

/** What a full mailbox does with one more message. */
export type Overflow = "reject" | "drop-newest" | "drop-oldest";

/** A bound on a mailbox. Signals don't count, and are never dropped. */
export interface MailboxOptions {
  readonly limit: number;
  /** `"reject"` by default: the sender gets an `overloaded` error. */
  readonly overflow?: Overflow | undefined;
}

/** How to spawn a process that accepts `M`. */
export interface SpawnOptions<M = unknown> {
  /** A process to link to before the new one runs. */
  readonly link?: Pid | undefined;
  /** A name to register before the new process runs. */
  readonly name?: NameFor<M> | undefined;
  /** Shown in logs and by `inspect`. It needn't be unique. */
  readonly label?: string | undefined;
  readonly mailbox?: MailboxOptions | undefined;
}

/** What a waiting process waits for. */
export type WaitingOn =
  | { readonly kind: "receive"; readonly types?: readonly string[] }
  | { readonly kind: "call"; readonly to: Pid; readonly request: string }
  | { readonly kind: "offer" | "start" | "exit"; readonly to: Pid }
  | { readonly kind: "sleep" | "promise" };

/** A snapshot of one process. */
export interface ProcessInfo {
  readonly pid: Pid;
  readonly status: "runnable" | "running" | "waiting" | "exited";
  /** Present while the status is `"waiting"`. */
  readonly waitingOn?: WaitingOn;
  /** Present once the status is `"exited"`. */
  readonly reason?: unknown;
  readonly name: string | undefined;
  readonly label: string | undefined;
  /** How many messages are waiting for it, postponed ones included. */
  readonly mailboxLength: number;
  /** How many of those a machine has put aside. Present while there are any. */
  readonly postponed?: number;
  readonly trapExits: boolean;
  readonly links: readonly Pid[];
  /** The processes that this one monitors. */
  readonly monitors: readonly Pid[];
  /** The processes that monitor this one. */
  readonly monitoredBy: readonly Pid[];
}
