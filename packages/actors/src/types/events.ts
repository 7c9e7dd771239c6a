import type { Pid } from "./address.ts";
import type { Overflow } from "./process.ts";

/** What each of the `events` carries. */
export interface Events {
  /** A process has been made, and has yet to run. */
  spawn: {
    /**
     * The new process.
     */
    readonly pid: Pid;
  };
  /** Every exit, whatever its reason. */
  exit: {
    /**
     * The process that has exited.
     */
    readonly pid: Pid;
    /**
     * `"normal"` if it returned, or else what it threw or was ended with.
     */
    readonly reason: unknown;
  };
  /** An abnormal exit, where it began: not for the processes that it takes down through links. */
  crash: {
    /**
     * The process that crashed.
     */
    readonly pid: Pid;
    /**
     * What it threw or was ended with, which needn't be an `Error`.
     */
    readonly reason: unknown;
  };
  /** A message that no process will handle. A call or cast appears as `{ type, request, payload }`. */
  deadLetter: {
    /**
     * The process that it was for, or the address as text.
     */
    readonly to: Pid | string;
    /**
     * What was lost. A call or cast appears as `{ type, request, payload }`.
     */
    readonly message: unknown;
    /**
     * Why: there was no such process, it exited with the message unread, its mailbox was full, it had no handler, its
     * node couldn't be reached, or the message couldn't be copied there.
     */
    readonly reason: "noproc" | "exited" | "overloaded" | "unhandled" | "noconnection" | "unsendable";
  };
  /** A message met a full mailbox. `message` is the one that was refused or dropped. */
  overflow: {
    /**
     * The process whose mailbox is full.
     */
    readonly pid: Pid;
    /**
     * The message that was refused or dropped: with `"drop-oldest"`, the old one.
     */
    readonly message: unknown;
    /**
     * The mailbox's policy, which decided what was lost.
     */
    readonly overflow: Overflow;
  };
  /** A supervisor has started a child again. `reason` is why the child, or the sibling that it follows, had exited. */
  restart: {
    /**
     * The supervisor that restarted it.
     */
    readonly supervisor: Pid;
    /**
     * The child's `id` in that supervisor.
     */
    readonly id: string;
    /**
     * The child's new process.
     */
    readonly pid: Pid;
    /**
     * Why the child, or the sibling that it restarts with, had exited.
     */
    readonly reason: unknown;
  };
  /** A process held the thread for longer than `configure`'s `slowStep`. `message` is the last that it had taken. */
  slowStep: {
    /**
     * The process that held the thread.
     */
    readonly pid: Pid;
    /**
     * For how many milliseconds nothing else could run.
     */
    readonly duration: number;
    /**
     * The last message that it had taken, which is the likely cause.
     */
    readonly message: unknown;
  };
  /** A mailbox grew past `configure`'s `longMailbox`. */
  longMailbox: {
    /**
     * The process that is falling behind.
     */
    readonly pid: Pid;
    /**
     * How many messages are waiting for it.
     */
    readonly length: number;
  };
  /** An upgrade has succeeded for one behaviour or module. */
  upgrade: UpgradeReport;
  /** An entity has been read from its store. `type` is the name of its definition. */
  entityLoad: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * Which entity of that type, as passed to `at`.
     */
    readonly key: string;
  };
  /** An entity has left memory: it was idle, room was needed, or its shard has gone. */
  entityUnload: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * Which entity of that type, as passed to `at`.
     */
    readonly key: string;
    /**
     * Its `idleTimeout` passed, `maxLoaded` was reached, or this node no longer owns its shard.
     */
    readonly reason: "idle" | "limit" | "shard";
  };
  /** An entity's turn threw, or its state couldn't be read or stored. The turn changed nothing. */
  entityError: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * Which entity of that type, as passed to `at`.
     */
    readonly key: string;
    /**
     * The name of the call or cast that failed.
     */
    readonly request: string;
    /**
     * What was thrown.
     */
    readonly reason: unknown;
  };
  /** A stored cast has failed too often, and waits to be retried or dropped by its `id`. */
  castParked: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * Which entity of that type, as passed to `at`.
     */
    readonly key: string;
    /**
     * What `retryParked` and `dropParked` take.
     */
    readonly id: number;
    /**
     * The name of the cast.
     */
    readonly request: string;
    /**
     * What its last attempt failed with.
     */
    readonly reason: unknown;
  };
  /** A job has been stored, or one of its runs has begun or ended. */
  jobChange: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * The entity that started it.
     */
    readonly key: string;
    /**
     * What `ctx.startJob` gave.
     */
    readonly id: string;
    /**
     * Its name among the entity's `jobs`.
     */
    readonly name: string;
    /**
     * Counts from 1. It is 0 for a job that has just been stored.
     */
    readonly attempt: number;
    /**
     * What has become of it. `cancelled` is told only of one that was running.
     */
    readonly status: "waiting" | "running" | "retrying" | "done" | "failed" | "cancelled";
    /**
     * What it failed with, if it is `retrying` or has `failed`.
     */
    readonly reason: unknown;
  };
  /** A job has failed for good. */
  jobFailed: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * The entity that started it.
     */
    readonly key: string;
    /**
     * What `ctx.startJob` gave.
     */
    readonly id: string;
    /**
     * Its name among the entity's `jobs`.
     */
    readonly name: string;
    /**
     * Counts from 1.
     */
    readonly attempt: number;
    /**
     * What its last attempt failed with.
     */
    readonly reason: unknown;
  };
  /** An entity's turn has reached its `turnTimeout`, and is ended. With none, it has lasted 10 s, and goes on. */
  longTurn: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * Which entity of that type, as passed to `at`.
     */
    readonly key: string;
    /**
     * The name of the call or cast that it is handling.
     */
    readonly request: string;
    /**
     * How long it has lasted, in milliseconds.
     */
    readonly ms: number;
  };
  /** This node has begun or ceased to own a shard of an entity type. */
  shardChange: {
    /**
     * The `name` that was given to `defineEntity`.
     */
    readonly type: string;
    /**
     * Which of the 64 groups that the type's keys are hashed into, counting from 0.
     */
    readonly shard: number;
    /**
     * Whether this node now serves those keys.
     */
    readonly owned: boolean;
  };
  /** The entities' store has begun to fail. It is emitted once for each outage. */
  storeError: {
    /**
     * The error with which the outage began.
     */
    readonly reason: unknown;
  };
}

/** What an upgrade changed in one behaviour or module. */
export interface UpgradeReport {
  /** The `name` in the definition that was upgraded. */
  readonly name: string;
  /** The `version` that was running before. */
  readonly from: number;
  /** The `version` that runs now. */
  readonly to: number;
  /** How many running instances switched. */
  readonly instances: number;
  /** The requests, or a module's functions, that only the new version has. */
  readonly added: readonly string[];
  /** The requests, or a module's functions, that only the old version has. */
  readonly dropped: readonly string[];
  /** How many milliseconds passed between the first pause and the switch. */
  readonly duration: number;
}

/** What `events` can be asked to listen for. */
export type EventName = keyof Events;
