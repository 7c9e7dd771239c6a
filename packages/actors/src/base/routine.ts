/** How the kernel drives the code of a process. */

import { BeamishError } from "../base/errors.ts";
import { isThenable } from "../base/kinds.ts";
import type { Become } from "../types/self.ts";
import { outline } from "./preview.ts";

/** A generator, or anything that is driven like one. */
export interface Routine {
  next(): IteratorResult<unknown, unknown>;
  throw(error: unknown): IteratorResult<unknown, unknown>;
  return(value: undefined): IteratorResult<unknown, unknown>;
}

export type AnyBody = (self: never, ...args: never[]) => unknown;

/** What a routine yields when it waits. */
export const SUSPENDED: IteratorYieldResult<never> = { done: false, value: Symbol("suspended") as never };

/** A body that is yet to be called, be it a process's first or one that it becomes. */
export class Entry implements Become {
  declare readonly "~become": true;
  readonly body: AnyBody;
  readonly args: unknown[];

  constructor(body: AnyBody, args: unknown[]) {
    this.body = body;
    this.args = args;
  }
}

// Each generator function has its own hidden class, so `generator.next` would be a megamorphic lookup.
const resume: Routine["next"] = (function* () {})().next;

/** Runs a generator until it waits or ends. A `yield` without its star is answered with an error, thrown in place. */
export function advance(generator: Routine): IteratorResult<unknown, unknown> {
  const step = resume.call(generator);
  return step === SUSPENDED || step.done ? step : classifyYield(generator, step);
}

/** Bun's `yield*` copies each result into a new object, so there a wait is known only by its value. */
function classifyYield(generator: Routine, step: IteratorResult<unknown, unknown>): IteratorResult<unknown, unknown> {
  while (!step.done) {
    if (step.value === SUSPENDED.value) return SUSPENDED;
    step = generator.throw(bareYieldError(step.value));
  }
  return step;
}

function bareYieldError(yielded: unknown): BeamishError {
  const advice =
    yielded instanceof Promise
      ? "wait for a promise with `yield* self.wait(promise)`"
      : isThenable(yielded)
        ? "write `yield*`"
        : `write \`yield*\` and an operation, not ${outline(yielded)}`;
  return new BeamishError("bad_wait", `A process used \`yield\` without its star: ${advice}`);
}

/** Far deeper than generators can nest. Only a `finally` that swallows the return in a loop gets here. */
const MOST_RETURNS = 100_000;

/**
 * Runs the `finally` blocks of a routine whose process has exited. A block that tries to wait is abandoned there.
 * This never calls `next`: after a delegate has yielded in `finally`, that would resume its caller's ordinary code.
 */
export function unwind(routine: Routine): void {
  for (let returns = 0; returns < MOST_RETURNS; returns++) if (routine.return(undefined).done) return;
}
