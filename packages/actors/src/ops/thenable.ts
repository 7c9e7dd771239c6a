import { Printable } from "../base/printable.ts";

/** Settles a promise. A failure is passed as a promise that rejects. */
export type Resolver<T> = (outcome: T | Promise<never>) => void;

/** All of a promise's methods, from a promise that is made only if someone uses one. */
export abstract class Thenable<T> extends Printable implements Promise<T> {
  /** Something has begun to await this, and is to be given the outcome. */
  abstract pipeTo(resolve: Resolver<T>): void;
  abstract [Symbol.iterator](): Iterator<never, T, unknown>;

  /** As `pipeTo`, for the one real promise that stands in front of this. */
  pipeOnce(resolve: Resolver<T>): void {
    this.pipeTo(resolve);
  }

  /** What a generator or a race waits on, if that promise has been awaited already. */
  iteratorAfter(_resolve: Resolver<T>, _promise: Promise<T>): Iterator<never, T, unknown> {
    return this[Symbol.iterator]();
  }

  toPromise(): Promise<T> {
    return new Promise((resolve) => this.pipeTo(resolve));
  }

  // biome-ignore lint/suspicious/noThenProperty: being awaitable is the point
  then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.toPromise().then(onFulfilled, onRejected);
  }

  catch<B = never>(onRejected?: ((error: unknown) => B | PromiseLike<B>) | null): Promise<T | B> {
    return this.toPromise().catch(onRejected);
  }

  finally(onFinally?: (() => void) | null): Promise<T> {
    return this.toPromise().finally(onFinally);
  }

  toString(): string {
    return "Op { <pending> }";
  }

  get [Symbol.toStringTag](): string {
    return "Op";
  }
}
