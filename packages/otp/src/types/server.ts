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
  /** Runs the `idle` callback whenever no message has come for `ms`. `Infinity` turns that off. */
  setIdleTimeout(ms: number): void;
}

/** What every callback of a server or a machine can do. */
export interface CommonContext {
  /** The process itself. */
  readonly self: Self;
  /**
   * Aborts when the caller of this request cancels or times out, or the server exits. Pass it to what you await: if the
   * handler then throws the abort's error, the server lives on.
   */
  readonly signal: AbortSignal;
  /** Leaves the reply to the present call for later. Return the result, and pass it to `reply` when you are ready. */
  defer<T = void>(): From<T>;
  /** Return the result to reject the present call with `error`, and live on. */
  fail(error: unknown): Failure;
  /** Stops after this message and its reply. The reason is `"normal"` by default. */
  stop(reason?: unknown): void;
}

/** The first argument of a server's callbacks. */
export interface ServerContext<S> extends CommonContext, Pick<InitContext, "setIdleTimeout"> {
  /** Change it or replace it. */
  state: S;
  /** Runs `step` after this message and its reply, and before the next message. */
  continue(step: (ctx: ServerContext<S>) => unknown): void;
}

/** As a method, a handler may narrow its payload from `unknown`. */
export type Handler<Context> = { handle(ctx: Context, payload: unknown): unknown }["handle"];

/** How a state `S` is carried through an upgrade. Annotate the other version's state yourself. */
export interface Versioned<S> {
  /** A whole number, 1 by default. */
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
  /** What a handler returns is the reply. */
  readonly calls?: Calls &
    Record<string, Handler<ServerContext<S>>> &
    SchemaHandlers<NoInfer<Schemas>, ServerContext<S>>;
  readonly casts?: Casts &
    Record<string, Handler<ServerContext<S>>> &
    SchemaHandlers<NoInfer<Schemas>, ServerContext<S>>;
  /** Handles every message that isn't a call or a cast. */
  readonly info?: (ctx: ServerContext<S>, message: M) => unknown;
  /** Runs when the idle timeout passes. */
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

/** How every behaviour is started and found. The handle that was `Started` has a pid; one that is `Found` may have none. */
export interface Startable<A, Started, Found, M = unknown> {
  /** Starts an instance, and waits for its `init`. If that fails, the process and its name are gone. */
  start(...args: ArgumentAnd<A, StartOptions<M>>): Op<Started>;
  /** Describes an instance as a supervisor's child. Throws for an invalid option. */
  child(...args: ArgumentAnd<A, ChildOptions<M>>): ChildSpec<Started>;
  /** A handle for the instance that is, or will be, at this address. A name is looked up on each use. */
  at(address: Address): Found;
}

/** What `defineServer` and `defineMachine` make. */
export interface Definition<A, Calls, Casts, M = unknown>
  extends Startable<A, ServerHandle<Calls, Casts, Pid<M>>, ServerHandle<Calls, Casts, Pid<M> | undefined>, M> {
  readonly name: string;
}
