import type { NameFor, Pid } from "./address.ts";

/** What a full mailbox does with one more message. */
export type Overflow = "reject" | "drop-newest" | "drop-oldest";

/** A bound on a mailbox, the queue of a process's messages. `EXIT` and `DOWN` don't count, and are never dropped. */
export interface MailboxOptions {
  /** The most messages that may wait at once. */
  readonly limit: number;
  /** What happens to one more message. With `"reject"`, the default, the sender gets an `overloaded` error. */
  readonly overflow?: Overflow | undefined;
}

/** How to spawn a process that accepts `M`. */
export interface SpawnOptions<M = unknown> {
  /** A process to link to before the new one runs, so that a crash of either ends both. */
  readonly link?: Pid | undefined;
  /** A name to register before the new process runs. */
  readonly name?: NameFor<M> | undefined;
  /** Shown in logs and by `inspect`. It needn't be unique. */
  readonly label?: string | undefined;
  /** Bounds how many messages may wait for it. There is no limit by default. */
  readonly mailbox?: MailboxOptions | undefined;
}

/** What a waiting process waits for. */
export type WaitingOn =
  | {
      /**
       * It waits for a message.
       */
      readonly kind: "receive";
      /**
       * The message types that it will take, if it selects by `type`.
       */
      readonly types?: readonly string[];
    }
  | {
      /**
       * It waits for a server's reply.
       */
      readonly kind: "call";
      /**
       * The server that it has called.
       */
      readonly to: Pid;
      /**
       * The name of the call.
       */
      readonly request: string;
    }
  | {
      /**
       * It waits for room in another process's mailbox, for that process to start, or for it to exit.
       */
      readonly kind: "offer" | "start" | "exit";
      /**
       * The process that it waits for.
       */
      readonly to: Pid;
    }
  | {
      /**
       * It waits in `self.sleep`, or for a promise. An async body shows `"promise"` for all but its waits on `self`.
       */
      readonly kind: "sleep" | "promise";
    };

/** A snapshot of one process. */
export interface ProcessInfo {
  /** The process that this describes. */
  readonly pid: Pid;
  /**
   * `"runnable"` is ready, and in line for its turn. An async body shows as `"running"` only up to its first `await`.
   */
  readonly status: "runnable" | "running" | "waiting" | "exited";
  /** What it waits for. Present while the status is `"waiting"`. */
  readonly waitingOn?: WaitingOn;
  /** Why it exited. Present once the status is `"exited"`. */
  readonly reason?: unknown;
  /** The name that it is registered under, if any. */
  readonly name: string | undefined;
  /** The `label` that it was started with. A server's is its definition's name by default. */
  readonly label: string | undefined;
  /** How many messages are waiting for it, postponed ones included. */
  readonly mailboxLength: number;
  /** How many of those a machine has put aside. Present while there are any. */
  readonly postponed?: number;
  /** Whether exit signals reach it as `EXIT` messages, in place of ending it. */
  readonly trapExits: boolean;
  /** The processes that get an exit signal when this one exits, and send it one when they do. */
  readonly links: readonly Pid[];
  /** The processes that this one monitors. */
  readonly monitors: readonly Pid[];
  /** The processes that monitor this one. */
  readonly monitoredBy: readonly Pid[];
}
