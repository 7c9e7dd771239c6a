import type { Call } from "@beamish/actors/internal";
import { invalid, isInstance } from "@beamish/actors/util";
import type { Failure, From } from "../types/reply.ts";

/** The inside of a `From`. It isn't the call itself, which an async handler would await by returning it. */
export class Deferred implements From<unknown> {
  declare readonly "~replies": (value: unknown) => unknown;
  // Truly private, so that a state that holds one prints and compares without the kernel behind it.
  #call: Call | null;
  #onAnswer: (() => void) | null;

  /** One that stands for a call on another node has none here. */
  constructor(call: Call | null, onAnswer: (() => void) | null = null) {
    this.#call = call;
    this.#onAnswer = onAnswer;
    call?.defer();
  }

  /** Null once it has been answered. */
  get call(): Call | null {
    return this.#call;
  }

  answer(value: unknown): void {
    if (isInstance(value, Refusal)) this.#call?.reject(value.error);
    else this.#call?.resolve(value);
    this.#onAnswer?.();
    this.#call = this.#onAnswer = null;
  }
}

export class Refusal implements Failure {
  declare readonly "~failure": true;
  readonly error: unknown;
  /** Whether it has been passed to `reply`. */
  used = false;

  constructor(error: unknown) {
    this.error = error;
  }
}

/** With an error of ours, which gets the caller's stack, as a user's own error must not. */
export class OwnRefusal extends Refusal {}

/**
 * Answers a deferred call, from any process. To reject it, give `ctx.fail(error)` as the value. A late or second reply
 * is dropped. Throws `invalid_argument` unless `from` came from `ctx.defer()`.
 *
 * @example
 * const Gate = defineServer({
 *   name: "Gate",
 *   init: (): From<string>[] => [],
 *   calls: {
 *     wait(ctx) {
 *       const from = ctx.defer<string>();
 *       ctx.state.push(from);
 *       return from;
 *     },
 *   },
 *   casts: { open: (ctx) => ctx.state.splice(0).forEach((from) => reply(from, "come in")) },
 * });
 */
export function reply<T>(from: From<T>, value: NoInfer<T> | Failure): void;
/** Answers a deferred call whose reply has no value, from any process. A late or second reply is dropped. */
export function reply(from: From<void>): void;
export function reply(from: unknown, value?: unknown): void {
  if (!(from instanceof Deferred)) throw invalid("reply: from", "what `ctx.defer()` returned", from);
  if (isInstance(value, Refusal)) value.used = true;
  from.answer(value);
}
