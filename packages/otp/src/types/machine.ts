import type { Eventually, PayloadOf, Postponed, ReplyOf } from "./reply.ts";
import type { Schema, SchemaHandlers } from "./schema.ts";
import type { CommonContext, Handler, Versioned } from "./server.ts";

/** Where a machine is: its state, one of the names `N`, and its data. */
export interface MachineState<N extends string, D> {
  /** The name of the state that it is in: one of the keys of `states`. */
  readonly state: N;
  /** What the machine keeps through all its states. */
  readonly data: D;
}

/** What a `timeout` handler gets. */
export type MachineTimeout =
  | {
      /**
       * Whether `setStateTimeout` or `setEventTimeout` set it.
       */
      readonly kind: "state" | "event";
      /**
       * The value that it was set with, if any.
       */
      readonly payload: unknown;
    }
  | {
      /**
       * `setNamedTimeout` set it.
       */
      readonly kind: "named";
      /**
       * The name that was given to `setNamedTimeout`.
       */
      readonly name: string;
      /**
       * The value that it was set with, if any.
       */
      readonly payload: unknown;
    };

/** What an `enter` callback can do. Setting a timeout replaces the last of its kind, and `Infinity` cancels it. */
export interface EnterContext<N extends string, D> extends Pick<CommonContext, "self" | "signal" | "stop"> {
  /** The present state. After `goto`, it changes when the handler ends. */
  readonly state: N;
  /** What the machine keeps through all its states. Change it or replace it. */
  data: D;
  /** Queues a cast ahead of every other event. */
  insert(request: string, payload?: unknown): void;
  /**
   * Runs the `timeout` handler after `ms` milliseconds, unless the state changes first. With `goto`, it is for the new
   * state. It replaces the last, and `Infinity` cancels it.
   */
  setStateTimeout(ms: number, payload?: unknown): void;
  /**
   * Runs the `timeout` handler after `ms` milliseconds, unless any other event comes first. It replaces the last, and
   * `Infinity` cancels it.
   */
  setEventTimeout(ms: number, payload?: unknown): void;
  /**
   * Runs the `timeout` handler after `ms` milliseconds, whatever else happens. It replaces the last of that name, and
   * `Infinity` cancels it.
   */
  setNamedTimeout(name: string, ms: number, payload?: unknown): void;
}

/** The first argument of a machine's handlers. */
export interface MachineContext<N extends string, D> extends EnterContext<N, D>, CommonContext {
  /** Goes to a state when this handler ends. Going to the present state is no change. */
  goto(state: N): void;
  /** Puts this event aside until the state changes. A postponed call stays unanswered until then. */
  postpone(): Postponed;
}

/** The handlers of one state, or those that serve in any state that lacks its own. */
export interface Handlers<N extends string, D, Schemas = unknown> {
  /**
   * A handler for each request that has a reply, which is what it returns. A call that has no handler in the present
   * state, nor in `anyState`, fails with `unknown_request`.
   */
  readonly calls?: Record<string, Handler<MachineContext<N, D>>> & SchemaHandlers<Schemas, MachineContext<N, D>>;
  /** A handler for each request that has no reply, and that its sender doesn't wait for. */
  readonly casts?: Record<string, Handler<MachineContext<N, D>>> & SchemaHandlers<Schemas, MachineContext<N, D>>;
  /** Handles every message that isn't a call or a cast. */
  info?(ctx: MachineContext<N, D>, message: unknown): unknown;
  /** Runs when a state, event or named timeout fires. */
  readonly timeout?: (ctx: MachineContext<N, D>, timeout: MachineTimeout) => unknown;
  /** Runs on entering the state. The first state is entered from itself. */
  readonly enter?: (ctx: EnterContext<N, D>, previous: N) => unknown;
}

/** What `defineMachine` takes. */
export interface MachineSpec<A, N extends string, D, States, Any, Schemas = unknown>
  extends Versioned<MachineState<NoInfer<N>, NoInfer<D>>> {
  /** Names the behaviour in logs and errors. It is not a registered name. */
  readonly name: string;
  /** Gives the first state and data. If it throws, `start` fails. */
  readonly init: (
    arg: A,
    ctx: Pick<EnterContext<string, unknown>, "self" | "signal" | "insert">,
  ) => Eventually<MachineState<NoInfer<N>, D>>;
  /** A Standard Schema for the payload of any call or cast, as for a server. */
  readonly schemas?: Schemas & Record<string, Schema>;
  /** The handlers of each state, under the name that `init` and `ctx.goto` use for it. */
  readonly states: States & Record<N, Handlers<NoInfer<N>, NoInfer<D>, NoInfer<Schemas>>>;
  /** Handlers for every state that has none of its own for an event. */
  readonly anyState?: Any & Handlers<NoInfer<N>, NoInfer<D>, NoInfer<Schemas>>;
  /** Runs last, after a stop or a crash, but not after a kill. */
  readonly terminate?: (
    ctx: Pick<EnterContext<N, D>, "self" | "signal" | "state" | "data">,
    reason: unknown,
  ) => unknown;
  /** How many milliseconds an orderly stop waits for deferred and postponed calls, before `terminate`: 0 by default. */
  readonly drain?: number | undefined;
  /** What a crash report shows in place of the state and data. */
  readonly formatState?: (machine: MachineState<N, D>) => unknown;
}

/** The `calls` or the `casts` of each of the states `H`. */
type TablesOf<H, Kind extends string> = H extends Record<Kind, infer Table> ? Table : never;
/** The name of every request in any of these tables. */
type RequestsIn<Tables> = Tables extends unknown ? keyof Tables : never;
/** Every handler that these tables have for the request `R`. */
type HandlersFor<Tables, R> = Tables extends unknown ? (R extends keyof Tables ? Tables[R] : never) : never;
/** A handler that ignores the payload, as one that postpones does, mustn't make it optional. */
type StrictestPayload<P> = [Exclude<P, []>] extends [never] ? [] : Exclude<P, []>;
/** One request's handlers from several states, as one handler. */
type Merged<H> = (ctx: never, ...payload: Extract<StrictestPayload<PayloadOf<H>>, unknown[]>) => ReplyOf<H>;

/** The calls or casts of all the states, as one server's table. */
export type MachineRequests<States, Any, Kind extends "calls" | "casts"> = {
  [R in RequestsIn<TablesOf<States[keyof States] | Any, Kind>>]: Merged<
    HandlersFor<TablesOf<States[keyof States] | Any, Kind>, R>
  >;
};
