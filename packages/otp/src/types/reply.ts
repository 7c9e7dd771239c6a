import type { Steps } from "@beamish/actors";

/** What any callback may return in place of a `T`: it may be plain, async or a generator. */
export type Eventually<T> = T | PromiseLike<T> | Steps<T>;

/** A call whose reply, a `T`, is yet to be given. Pass it to `reply`, from any process. */
export interface From<in out T> {
  /** Carries `T` for the compiler; absent at run time. */
  readonly "~replies": (value: T) => T;
}

/** What `ctx.fail` makes. Return it, or pass it to `reply`, to reject a call. */
export interface Failure {
  /** Tells it from a reply for the compiler; absent at run time. */
  readonly "~failure": true;
}

/** What a machine's `ctx.postpone` gives, so that a handler that returns it adds nothing to the reply's type. */
export interface Postponed {
  /** Tells it from a reply for the compiler; absent at run time. */
  readonly "~postponed": true;
}

/** What a plain, async or generator function ends with, given its return type. */
type Settled<R> = R extends Generator<unknown, infer T, never> ? T : Awaited<R>;
/** What the caller gets when a handler ends with an `R`. */
type Replied<R> = R extends Failure | Postponed ? never : R extends From<infer T> ? T : R;

/** The type of the reply that the handler `H` gives. */
export type ReplyOf<H> = H extends (...args: never) => infer R ? Replied<Settled<R>> : never;
/** The parameters of the handler `H` after `ctx`: its payload, or none. */
export type PayloadOf<H> = H extends (ctx: never, ...payload: infer P) => unknown ? P : never;
