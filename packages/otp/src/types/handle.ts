import type { Op, Pid, WaitOptions } from "@beamish/actors";
import type { From, PayloadOf, ReplyOf } from "./reply.ts";

/** In the payload's place of a call that takes none. Give `undefined` there, and then the options. */
export type NoPayload = {
  /**
   * Keeps any value from fitting, for the compiler; absent at run time.
   */
  readonly "~none": never;
};

/** A handler's own parameter list is kept, so that hovers and errors show its name for the payload. */
type CallArguments<P> = P extends []
  ? [payload?: NoPayload | undefined, options?: WaitOptions]
  : P extends unknown[]
    ? [...P, options?: WaitOptions]
    : never;

// No value has these types. They stand beside a handle's requests for what their names tell in the compiler's errors,
// and keep it from reporting a wrong name as a wrong number of arguments.
/** In a compiler error, it says that these requests are casts: use `cast` for them. */
type UseCastFor<Names> = string & {
  /**
   * Lists the casts in the compiler's error; absent at run time.
   */
  readonly "~useCast": Names;
};
/** In a compiler error, it says that these requests are calls: use `call` for them. */
type UseCallFor<Names> = string & {
  /**
   * Lists the calls in the compiler's error; absent at run time.
   */
  readonly "~useCall": Names;
};
/** In a compiler error, it says that there is no request of that name. */
type NothingElse = string & {
  /**
   * Keeps any string from fitting, for the compiler; absent at run time.
   */
  readonly "~nothingElse": never;
};

/** What the compiler's error suggests when `call` is given a name that isn't a call. */
export type CastHint<Casts> = [keyof Casts] extends [never] ? NothingElse : UseCastFor<keyof Casts>;
/** What the compiler's error suggests when `cast` is given a name that isn't a cast. */
export type CallHint<Calls> = [keyof Calls] extends [never] ? NothingElse : UseCallFor<keyof Calls>;

/**
 * What every handle can do: that of a server, a machine, a supervisor, a task, a pool and so on. It works with
 * `await using`.
 */
export interface Handle<P = Pid> extends AsyncDisposable {
  /** The process behind this handle. From `at(name)`, it is whoever has the name now, if anyone. */
  readonly pid: P;
  /**
   * Stops it, and waits until it is gone. A server first handles the messages that are already queued. The reason is
   * `"normal"` by default, and there is no default timeout.
   *
   * Fails with `noproc` if it is gone already, `exited` if it crashes on the way, and `deadlock` in its own handler,
   * unless that has awaited something: use `ctx.stop()` there. After `timeout` or `cancelled`, the stop goes on.
   *
   * @example
   * const Cache = defineServer({ name: "Cache", init: () => new Map<string, string>() });
   * const cache = await Cache.start();
   * await cache.stop("normal", { timeout: 1000 });
   */
  stop(reason?: unknown, options?: WaitOptions): Op<void>;
}

/**
 * The payload and the reply of each request, as functions, whose parameters the compiler compares strictly. The `-?`
 * keeps it from comparing the handlers instead, which it would do loosely where they are written as methods.
 */
export type CallsOf<Calls> = { readonly [R in keyof Calls]-?: (...payload: PayloadOf<Calls[R]>) => ReplyOf<Calls[R]> };
/** The payload of each cast, as functions, whose parameters the compiler compares strictly. */
export type CastsOf<Casts> = { readonly [R in keyof Casts]-?: (...payload: PayloadOf<Casts[R]>) => void };

/** `any` if that is what it is given, so that `ServerHandle<any, any>` fits every handle, and every handle fits it. */
type OnlyAny<T> = 0 extends 1 & T ? NonNullable<T> : never;

/**
 * A way to talk to a server or a machine. It fits wherever its requests are needed, with these payloads and replies.
 */
export interface ServerHandle<Calls, Casts, P = Pid> extends Handle<P> {
  /** Lets the compiler tell handles apart; absent at run time. */
  readonly "~calls"?: CallsOf<Calls> | OnlyAny<Calls>;
  /** Lets the compiler tell handles apart; absent at run time. */
  readonly "~casts"?: CastsOf<Casts> | OnlyAny<Casts>;
  /**
   * Sends a request at once, and gives the reply. The default timeout is 5 s, and a call that has timed out is still
   * handled.
   *
   * Fails with what the handler gave to `ctx.fail`, or with `timeout`, `cancelled`, `noproc` (nothing runs there),
   * `exited` (it crashed or stopped first), `deadlock`, `overloaded`, `invalid_payload` or `unknown_request`. Between
   * nodes, also with `noconnection` or `unsendable`.
   *
   * @example
   * const Sum = defineServer({ name: "Sum", init: () => 0, calls: { add: (ctx, n: number) => (ctx.state += n) } });
   * const sum = await Sum.start();
   * console.log(await sum.call("add", 2, { timeout: 1000 })); // 2
   */
  call<R extends (keyof Calls & string) | CastHint<Casts>>(
    request: R,
    ...args: R extends keyof Calls ? CallArguments<PayloadOf<Calls[R]>> : unknown[]
  ): Op<[keyof Calls] extends [never] ? unknown : ReplyOf<Calls[R & keyof Calls]>>;
  /**
   * Sends a request that has no reply, and doesn't wait. It never throws: one that can't be delivered becomes a
   * `deadLetter` event.
   *
   * @example
   * const Log = defineServer({
   *   name: "Log",
   *   init: (): string[] => [],
   *   casts: { add: (ctx, line: string) => ctx.state.push(line) },
   * });
   * const log = await Log.start();
   * log.cast("add", "started");
   */
  cast<R extends (keyof Casts & string) | CallHint<Calls>>(
    request: R,
    ...payload: R extends keyof Casts ? PayloadOf<Casts[R]> : unknown[]
  ): void;
}

/**
 * A protocol's requests as a server's handlers. `From` carries the reply as it is, also where that is a type parameter.
 */
type HandlersOf<Requests> = {
  [R in keyof Requests]: Requests[R] extends (...payload: infer P) => infer Reply
    ? (ctx: never, ...payload: P) => From<Awaited<Reply>>
    : never;
};

/** A protocol's `calls` or `casts`, as a server's handlers. */
type RequestsOf<Protocol, Kind extends string> =
  Protocol extends Record<Kind, infer Requests> ? HandlersOf<Requests> : unknown;

/**
 * The type of a handle: that of a definition, as `HandleOf<typeof Counter>`, or any that has the requests of a
 * protocol. What `start` gives and what `at` gives both fit it.
 *
 * Servers that refer to each other can't be inferred from each other, so declare what each needs of the other: an
 * interface whose `calls` and `casts` have a method for each request, which takes the payload and returns the reply.
 */
export type HandleOf<
  T extends { name: string; at: unknown } | { start: unknown; at: unknown } | { calls: object } | { casts: object },
> = T extends {
  at(address: never): infer H;
}
  ? H
  : ServerHandle<RequestsOf<T, "calls">, RequestsOf<T, "casts">, Pid | undefined>;
