import type { Address, Op, Pid, Self, SpawnOptions, WaitOptions } from "@beamish/actors";
import type { ChildOptions, ChildSpec } from "./child.ts";
import type { ServerHandle } from "./handle.ts";
import type { Eventually, Failure, From } from "./reply.ts";
import type { Schema, SchemaHandlers } from "./schema.ts";

/** What `init` can do, before there is a state. */
export interface InitContext {
  /** The server's own process. */
  readonly self: Self;
  /** Aborts when the server exits, as it does if its start times out or is cancelled. */
  readonly signal: AbortSignal;
  /** Runs `step` once `start` has resolved, and before the first message. */
  continue<S = unknown>(step: (ctx: ServerContext<S>) => unknown): void;
  /** Runs the `idle` callback whenever no message has come for `ms` milliseconds. `Infinity` turns that off. */
  setIdleTimeout(ms: number): void;
}

/** What every callback of a server or a machine can do. */
export interface CommonContext {
  /** The process that this callback runs in: its pid, with `sleep`, `wait`, `monitor`, `log` and so on. */
  readonly self: Self;
  /**
   * Aborts when the caller of this request cancels or times out, or the server exits. Pass it to what you await: if the
   * handler then throws the abort's error, the server lives on.
   */
  readonly signal: AbortSignal;
  /**
   * Leaves the reply to the present call for later, so that other requests are handled meanwhile. Return the result,
   * and pass it to `reply` when you are ready. Throws `invalid_argument` once the handler has ended.
   *
   * @example
   * const Slow = defineServer({
   *   name: "Slow",
   *   init: () => {},
   *   calls: {
   *     echo(ctx, text: string) {
   *       const from = ctx.defer<string>();
   *       setTimeout(() => reply(from, text), 100);
   *       return from;
   *     },
   *   },
   * });
   */
  defer<T = void>(): From<T>;
  /**
   * Return the result to reject the present call with `error`, and live on. A `throw` would crash the process.
   *
   * @example
   * const Stock = defineServer({
   *   name: "Stock",
   *   init: () => 10,
   *   calls: { take: (ctx, n: number) => (n > ctx.state ? ctx.fail(new Error("sold out")) : (ctx.state -= n)) },
   * });
   */
  fail(error: unknown): Failure;
  /** Stops after this message and its reply. The reason is `"normal"` by default. */
  stop(reason?: unknown): void;
}

/** The first argument of a server's callbacks. */
export interface ServerContext<S> extends CommonContext, Pick<InitContext, "setIdleTimeout"> {
  /** What the server keeps between messages, beginning with what `init` gave. Change it or replace it. */
  state: S;
  /** Runs `step` after this message and its reply, and before the next message. */
  continue(step: (ctx: ServerContext<S>) => unknown): void;
}

/** As a method, a handler may narrow its payload from `unknown`. */
export type Handler<Context> = {
  /**
   * Handles one request. For a call, what it returns is the reply.
   */
  handle(ctx: Context, payload: unknown): unknown;
}["handle"];

/** How a state `S` is carried through an upgrade. Annotate the other version's state yourself. */
export interface Versioned<S> {
  /** Numbers the shape of the state, for `migrate`: a whole number, 1 by default. */
  readonly version?: number;
  /** Gives this version's state from that of version `from`. It is skipped between two that declare one version. */
  migrate?(old: unknown, from: number): Eventually<S>;
  /** Gives the state of the lower version `to`, in place of that version's `migrate`. */
  readonly revert?: (state: S, to: number) => unknown;
}

/** What `defineServer` takes. */
export interface ServerSpec<A, S, Calls, Casts, M, Schemas = unknown> extends Versioned<NoInfer<S>> {
  /** Names the behaviour in logs and errors. It is not a registered name. */
  readonly name: string;
  /** Gives the first state. If it throws, `start` fails. */
  readonly init: (arg: A, ctx: InitContext) => Eventually<S>;
  /**
   * A Standard Schema for the payload of any call or cast. The handler gets its output. A payload that fails is refused
   * with `invalid_payload`, and the server lives on.
   */
  readonly schemas?: Schemas & Record<string, Schema>;
  /**
   * A handler for each request that has a reply, which is what it returns. One runs at a time, to its end, and one that
   * throws crashes the server.
   */
  readonly calls?: Calls &
    Record<string, Handler<ServerContext<S>>> &
    SchemaHandlers<NoInfer<Schemas>, ServerContext<S>>;
  /** A handler for each request that has no reply, and that its sender doesn't wait for. */
  readonly casts?: Casts &
    Record<string, Handler<ServerContext<S>>> &
    SchemaHandlers<NoInfer<Schemas>, ServerContext<S>>;
  /** Handles every message that isn't a call or a cast. */
  readonly info?: (ctx: ServerContext<S>, message: M) => unknown;
  /** Runs when no message has come for the time that was given to `ctx.setIdleTimeout`. */
  readonly idle?: (ctx: ServerContext<S>) => unknown;
  /** Runs last, after a stop or a crash, but not after a kill. */
  readonly terminate?: (ctx: ServerContext<S>, reason: unknown) => unknown;
  /** How many milliseconds an orderly stop waits for deferred replies, before `terminate`: 0 by default. */
  readonly drain?: number | undefined;
  /** What a crash report shows in place of the state. */
  readonly formatState?: (state: S) => unknown;
}

/** The options of every `start`. The process that is given as `link` is the parent. */
export interface StartOptions<M = unknown> extends SpawnOptions<M>, WaitOptions {}

/** The argument may be left out when `init` takes none. */
export type ArgumentAnd<A, Options> = undefined extends A ? [arg?: A, options?: Options] : [arg: A, options?: Options];

/**
 * How every behaviour is started and found. The handle that was `Started` has a pid; one that is `Found` may have none.
 */
export interface Startable<A, Started, Found, M = unknown> {
  /**
   * Starts an instance, and gives its handle once it is ready: a server after its `init`, and a supervisor after all
   * its children's. Nothing restarts it; for that, give `child(…)` to a supervisor.
   *
   * Fails with `start_failed` (what was thrown is the `cause`), `already_started` (the name is taken), `timeout`,
   * `cancelled`, `system_limit` or `invalid_argument`. By then the new process is gone.
   *
   * @example
   * const Counter = defineServer({ name: "Counter", init: (n: number) => n, calls: { next: (ctx) => ++ctx.state } });
   * const counter = await Counter.start(0);
   * const supervisor = await Supervisor.start({ children: [Counter.child(0, { name: "counter" })] });
   */
  start(...args: ArgumentAnd<A, StartOptions<M>>): Op<Started>;
  /**
   * Describes an instance as a supervisor's child, and starts nothing. Each restart begins afresh with the same
   * argument. Throws `invalid_argument` for a bad option.
   *
   * @example
   * const Counter = defineServer({ name: "Counter", init: (n: number) => n });
   * await Supervisor.start({ children: [Counter.child(0, { name: "counter", restart: "transient" })] });
   */
  child(...args: ArgumentAnd<A, ChildOptions<M>>): ChildSpec<Started>;
  /**
   * A handle for the instance that is, or will be, at this address. A name is looked up on each use, so the handle
   * outlives restarts. While nothing runs there, its calls fail with `noproc`.
   *
   * @example
   * const Counter = defineServer({ name: "Counter", init: () => 0, calls: { next: (ctx) => ++ctx.state } });
   * await Counter.start(undefined, { name: "counter" });
   * console.log(await Counter.at("counter").call("next")); // 1
   */
  at(address: Address): Found;
}

/** What `defineServer` and `defineMachine` make. */
export interface Definition<A, Calls, Casts, M = unknown>
  extends Startable<A, ServerHandle<Calls, Casts, Pid<M>>, ServerHandle<Calls, Casts, Pid<M> | undefined>, M> {
  /** The `name` in its spec, which logs and errors show. It is not a registered name. */
  readonly name: string;
}
