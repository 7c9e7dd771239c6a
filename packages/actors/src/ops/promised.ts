import type { Op } from "../types/op.ts";
import type { Resolver, Thenable } from "./thenable.ts";

let captured: Resolver<never> | null = null;

function capture(resolve: Resolver<never>): void {
  captured = resolve;
}

/**
 * A real promise in front of an operation, for the two that async code awaits most: a call and a receive. Awaiting
 * a mere thenable takes two more promises and two more microtasks.
 *
 * The operation must still learn that it is awaited, and `await` doesn't call a real promise's `then`. But the language
 * has `await`, `then` and `Promise.resolve` all read `constructor` first, so that is where this finds out.
 */
export class Promised<T> extends Promise<T> implements Op<T> {
  readonly #operation: Thenable<T>;
  readonly #resolve: Resolver<T>;
  #isAwaited = false;

  constructor(operation: Thenable<T>) {
    super(capture);
    this.#operation = operation;
    this.#resolve = captured as Resolver<T>;
    captured = null;
  }

  [Symbol.iterator](): Iterator<never, T, unknown> {
    return this.#isAwaited ? this.#operation.iteratorAfter(this.#resolve, this) : this.#operation[Symbol.iterator]();
  }

  static {
    Object.defineProperty(Promised.prototype, "constructor", {
      get(this: Promised<unknown>): PromiseConstructor {
        if (#resolve in this && !this.#isAwaited) {
          this.#isAwaited = true;
          this.#operation.pipeOnce(this.#resolve);
        }
        return Promise;
      },
    });
  }
}
