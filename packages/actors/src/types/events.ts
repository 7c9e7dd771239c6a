import type { Pid } from "./address.ts";
import type { Overflow } from "./process.ts";

/** What each of the `events` carries. */
export interface Events {
  spawn: { readonly pid: Pid };
  /** Every exit, whatever its reason. */
  exit: { readonly pid: Pid; readonly reason: unknown };
  /** An abnormal exit, where it began: not for the processes that it takes down through links. */
  crash: { readonly pid: Pid; readonly reason: unknown };
  /** A message that no process will handle. A call or cast appears as `{ type, request, payload }`. */
  deadLetter: {
    readonly to: Pid | string;
    readonly message: unknown;
    readonly reason: "noproc" | "exited" | "overloaded" | "unhandled" | "noconnection" | "unsendable";
  };
  /** A message met a full mailbox. `message` is the one that was refused or dropped. */
  overflow: { readonly pid: Pid; readonly message: unknown; readonly overflow: Overflow };
  /** A supervisor has started a child again. `reason` is why the child, or the sibling that it follows, had exited. */
  restart: { readonly supervisor: Pid; readonly id: string; readonly pid: Pid; readonly reason: unknown };
  /** A process held the thread for longer than `configure`'s `slowStep`. `message` is the last that it had taken. */
  slowStep: { readonly pid: Pid; readonly duration: number; readonly message: unknown };
  /** A mailbox grew past `configure`'s `longMailbox`. */
  longMailbox: { readonly pid: Pid; readonly length: number };
  /** An upgrade has succeeded for one behaviour or module. */
  upgrade: UpgradeReport;
  /** An entity has been read from its store. `type` is the name of its definition. */
  entityLoad: { readonly type: string; readonly key: string };
  /** An entity has left memory: it was idle, room was needed, or its shard has gone. */
  entityUnload: { readonly type: string; readonly key: string; readonly reason: "idle" | "limit" | "shard" };
  /** An entity's turn threw, or its state couldn't be read or stored. The turn changed nothing. */
  entityError: { readonly type: string; readonly key: string; readonly request: string; readonly reason: unknown };
  /** A stored cast has failed too often, and waits to be retried or dropped by its `id`. */
  castParked: {
    readonly type: string;
    readonly key: string;
    readonly id: number;
    readonly request: string;
    readonly reason: unknown;
  };
  /** This node has begun or ceased to own a shard of an entity type. */
  shardChange: { readonly type: string; readonly shard: number; readonly owned: boolean };
  /** The entities' store has begun to fail. It is emitted once for each outage. */
  storeError: { readonly reason: unknown };
}

/** What an upgrade changed in one behaviour or module. */
export interface UpgradeReport {
  readonly name: string;
  /** The old version and the new. */
  readonly from: number;
  readonly to: number;
  /** How many running instances switched. */
  readonly instances: number;
  /** The requests, or a module's functions, that only the new version has. */
  readonly added: readonly string[];
  /** Those that only the old version has. */
  readonly dropped: readonly string[];
  /** How many milliseconds passed between the first pause and the switch. */
  readonly duration: number;
}

export type EventName = keyof Events;
