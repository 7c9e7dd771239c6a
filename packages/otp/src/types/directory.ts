import type { Address, Op, Pid, Via, WaitOptions } from "@beamish/actors";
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
   * A handle for the holder of the key, which is first started from `spec` if there is none, under `supervisor` if one
   * is given. However many ask at once, one is started. The handle follows the key, so it outlives restarts.
   *
   * Fails with `start_failed`, `timeout` (the spec's), `max_children`, `system_limit`, or `noproc` if the registry or
   * the supervisor isn't running. A `timeout` or a `signal` in `options` ends this wait, and the start goes on.
   *
   * @example
   * const Cart = defineServer({ name: "Cart", init: () => 0, calls: { add: (ctx) => ++ctx.state } });
   * const [carts, shoppers] = [await Registry.start("carts"), await DynamicSupervisor.start()];
   * const cart = await carts.getOrStart("ada", Cart.child(undefined, { restart: "temporary" }), shoppers);
   * await cart.call("add");
   */
  getOrStart<H>(
    key: Key,
    spec: ChildSpec<H>,
    supervisor?: DynamicSupervisorHandle<Pid | undefined>,
    options?: WaitOptions,
  ): Op<H>;
}

/** A way to use groups of processes that accept `M`. Nothing here waits. */
export interface GroupsHandle<M = unknown, P = Pid> extends Handle<P> {
  /** Adds a process to a group, until it leaves or exits. Joining twice is joining once. */
  join(group: Key, pid: Pid<M>): void;
  /** Takes a process out of a group, and returns whether it was a member. */
  leave(group: Key, pid: Pid): boolean;
  /**
   * The group's processes, in the order in which they joined: first those that joined here, and then those of each
   * other node.
   */
  members(group: Key): Pid<M>[];
  /** Sends to every member, and returns how many there were. One's full mailbox doesn't affect the others. */
  broadcast(group: Key, message: M): number;
}

/** The options without `name`, which is an argument of its own here. */
type Unnamed<Options> = Omit<Options, "name">;

/** The type of `Registry`. Its argument is the name to register it under. */
export interface RegistryApi {
  /**
   * Starts an empty registry, under `name` if one is given. Fails with `already_started` if that is taken.
   *
   * @example
   * const users = await Registry.start<string>("users");
   * spawnWith({ name: users.key("ada") }, async (self: Self<string>) => console.log(await self.receive()));
   * send(users.key("ada"), "hello");
   */
  start<M = unknown>(name?: string, options?: Unnamed<StartOptions>): Op<RegistryHandle<M>>;
  /**
   * Describes a registry as a supervisor's child. Its exit stops the holders of its keys, so put their supervisor after
   * it, under `"rest_for_one"`.
   */
  child<M = unknown>(name?: string, options?: Unnamed<ChildOptions>): ChildSpec<RegistryHandle<M>>;
  /** A handle for the registry at this address, on this node. While none runs there, using it fails with `noproc`. */
  at<M = unknown>(address: Address): RegistryHandle<M, Pid | undefined>;
}

/** The type of `Groups`. Its argument is the name to register it under. Those of one name on all nodes act as one. */
export interface GroupsApi {
  /**
   * Starts a set of groups, under `name` if one is given. Fails with `already_started` if that is taken.
   *
   * @example
   * const topics = await Groups.start<string>("topics");
   * topics.join("weather", spawn(async (self: Self<string>) => console.log(await self.receive())));
   * topics.broadcast("weather", "rain");
   */
  start<M = unknown>(name?: string, options?: Unnamed<StartOptions>): Op<GroupsHandle<M>>;
  /** Describes a set of groups as a supervisor's child. After a restart it is empty, so members must join again. */
  child<M = unknown>(name?: string, options?: Unnamed<ChildOptions>): ChildSpec<GroupsHandle<M>>;
  /** A handle for the groups at this address, on this node. While none run there, using it throws `noproc`. */
  at<M = unknown>(address: Address): GroupsHandle<M, Pid | undefined>;
}
