import type { Address, Op, Pid, Via } from "@beamish/actors";
import type { ChildOptions, ChildSpec } from "./child.ts";
import type { Handle } from "./handle.ts";
import type { StartOptions } from "./server.ts";
import type { DynamicSupervisorHandle } from "./supervisor.ts";

/** A key of a registry, or the name of a group. `1` and `"1"` differ. */
export type Key = string | number;

/** A way to use a registry of processes that accept `M`. Only `getOrStart` waits. */
export interface RegistryHandle<M = unknown, P = Pid> extends Handle<P> {
  /** The key as a name, to use wherever a name is: `send`, `whereis`, `register`, `at`, or the `name` option. */
  key(key: Key): Via<M>;
  /** Every key that is held, with its holder. */
  entries(): [Key, Pid<M>][];
  /** Frees a key, and returns whether it was held. Its holder lives on. */
  unregister(key: Key): boolean;
  /**
   * A handle for the holder of the key, which is first started from `spec` if there is none, under `supervisor` if
   * one is given. However many ask at once, one is started. The handle follows the key, so it outlives restarts.
   */
  getOrStart<H>(key: Key, spec: ChildSpec<H>, supervisor?: DynamicSupervisorHandle<Pid | undefined>): Op<H>;
}

/** A way to use groups of processes that accept `M`. Nothing here waits. */
export interface GroupsHandle<M = unknown, P = Pid> extends Handle<P> {
  /** Adds a process to a group, until it leaves or exits. Joining twice is joining once. */
  join(group: Key, pid: Pid<M>): void;
  /** Returns whether it was a member. */
  leave(group: Key, pid: Pid): boolean;
  /** In the order in which they joined: first those that joined here, and then those of each other node. */
  members(group: Key): Pid<M>[];
  /** Sends to every member, and returns how many there were. One's full mailbox doesn't affect the others. */
  broadcast(group: Key, message: M): number;
}

type Unnamed<Options> = Omit<Options, "name">;

/** The type of `Registry`. Its argument is the name to register it under. */
export interface RegistryApi {
  start<M = unknown>(name?: string, options?: Unnamed<StartOptions>): Op<RegistryHandle<M>>;
  child<M = unknown>(name?: string, options?: Unnamed<ChildOptions>): ChildSpec<RegistryHandle<M>>;
  at<M = unknown>(address: Address): RegistryHandle<M, Pid | undefined>;
}

/** The type of `Groups`. Its argument is the name to register it under. Those of one name on all nodes act as one. */
export interface GroupsApi {
  start<M = unknown>(name?: string, options?: Unnamed<StartOptions>): Op<GroupsHandle<M>>;
  child<M = unknown>(name?: string, options?: Unnamed<ChildOptions>): ChildSpec<GroupsHandle<M>>;
  at<M = unknown>(address: Address): GroupsHandle<M, Pid | undefined>;
}
