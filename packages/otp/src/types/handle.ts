import type { Op, Pid, WaitOptions } from "@beamish/actors";
import type { From, PayloadOf, ReplyOf } from "./reply.ts";

/** In the payload's place of a call that takes none. Give `undefined` there, and then the options. */
export type NoPayload = { readonly "~none": never };

/** A handler's own parameter list is kept, so that hovers and errors show its name for the payload. */
type CallArguments<P> = P extends []
  ? [payload?: NoPayload | undefined, options?: WaitOptions]
  : P extends unknown[]
    ? [...P, options?: WaitOptions]
    : never;

// No value has these types. They stand beside a handle's requests for what their names tell in the compiler's errors,
// and keep it from reporting a wrong name as a wrong number of arguments.
type UseCastFor<Names> = string & { readonly "~useCast": Names };
type UseCallFor<Names> = string & { readonly "~useCall": Names };
type NothingElse = string & { readonly "~nothingElse": never };

export type CastHint<Casts> = [keyof Casts] extends [never] ? NothingElse : UseCastFor<keyof Casts>;
export type CallHint<Calls> = [keyof Calls] extends [never] ? NothingElse : UseCallFor<keyof Calls>;

/** What every behaviour's handle can do. */
export interface Handle<P = Pid> extends AsyncDisposable {
  /** From `at(name)`, this is whoever has the name now, if anyone. */
  readonly pid: P;
  /** Stops it after the messages that are already queued, and waits until it is gone. There is no default timeout. */
  stop(reason?: unknown, options?: WaitOptions): Op<void>;
}

/**
 * The payload and the reply of each request, as functions, whose parameters the compiler compares strictly. The `-?`
 * keeps it from comparing the handlers instead, which it would do loosely where they are written as methods.
 */
export type CallsOf<Calls> = { readonly [R in keyof Calls]-?: (...payload: PayloadOf<Calls[R]>) => ReplyOf<Calls[R]> };
export type CastsOf<Casts> = { readonly [R in keyof Casts]-?: (...payload: PayloadOf<Casts[R]>) => void };

/** `any` if that is what it is given, so that `ServerHandle<any, any>` fits every handle, and every handle fits it. */
type OnlyAny<T> = 0 extends 1 & T ? NonNullable<T> : never;

/** A way to talk to a server or a machine. It fits wherever its requests are needed, with these payloads and replies. */
export interface ServerHandle<Calls, Casts, P = Pid> extends Handle<P> {
  /** This and the next let the compiler tell handles apart; absent at run time. */
  readonly "~calls"?: CallsOf<Calls> | OnlyAny<Calls>;
  readonly "~casts"?: CastsOf<Casts> | OnlyAny<Casts>;
  /** Sends a request at once, and gives the reply. The default timeout is 5 s. */
  call<R extends (keyof Calls & string) | CastHint<Casts>>(
    request: R,
    ...args: R extends keyof Calls ? CallArguments<PayloadOf<Calls[R]>> : unknown[]
  ): Op<[keyof Calls] extends [never] ? unknown : ReplyOf<Calls[R & keyof Calls]>>;
  /** Sends a request that has no reply. It never throws. */
  cast<R extends (keyof Casts & string) | CallHint<Calls>>(
    request: R,
    ...payload: R extends keyof Casts ? PayloadOf<Casts[R]> : unknown[]
  ): void;
}

/** A protocol's requests as a server's handlers. `From` carries the reply as it is, also where that is a type parameter. */
type HandlersOf<Requests> = {
  [R in keyof Requests]: Requests[R] extends (...payload: infer P) => infer Reply
    ? (ctx: never, ...payload: P) => From<Awaited<Reply>>
    : never;
};

type RequestsOf<Protocol, Kind extends string> =
  Protocol extends Record<Kind, infer Requests> ? HandlersOf<Requests> : unknown;

/**
 * The type of a handle: that of a definition, as `HandleOf<typeof Counter>`, or any that has the requests of a protocol.
 * What `start` gives and what `at` gives both fit it.
 *
 * Servers that refer to each other can't be inferred from each other, so declare what each needs of the other:
 * an interface whose `calls` and `casts` have a method for each request, which takes the payload and returns the reply.
 */
export type HandleOf<
  T extends { name: string; at: unknown } | { start: unknown; at: unknown } | { calls: object } | { casts: object },
> = T extends {
  at(address: never): infer H;
}
  ? H
  : ServerHandle<RequestsOf<T, "calls">, RequestsOf<T, "casts">, Pid | undefined>;
