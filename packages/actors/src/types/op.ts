/** Something to wait for. `await` it as you would any promise, or `yield*` it in a generator. */
export interface Op<T> extends Promise<T> {
  /** Lets a generator that runs in a process wait for this with `yield*`. */
  [Symbol.iterator](): Iterator<never, T, unknown>;
}

/** The return type of a generator that runs in a process and ends with a `T`. */
export type Steps<T = void> = Generator<never, T, unknown>;

/** What `receive` gives when its timeout passes. */
export const TIMEOUT: unique symbol = Symbol("TIMEOUT");

/** How long to wait. */
export interface TimeoutOptions {
  /** Milliseconds, or `Infinity`. */
  readonly timeout?: number | undefined;
}

/** How long to wait, and when to give up early. */
export interface WaitOptions extends TimeoutOptions {
  /** Aborting it fails the wait with `cancelled`, whose `cause` is the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}
