import { BeamishError, type Steps } from "@beamish/actors";
import {
  advance,
  isAsyncGenerator,
  isGenerator,
  isThenable,
  Operation,
  type Process,
  PromiseWait,
  type RequestContext,
  type Routine,
  SUSPENDED,
  unwind,
  withinContext,
} from "@beamish/actors/internal";

/** Whether a callback has returned work in progress, not its result. */
export function isUnfinished(result: unknown): boolean {
  return (
    typeof result === "object" &&
    result !== null &&
    (isThenable(result) || isGenerator(result) || isAsyncGenerator(result))
  );
}

/** Waits for what a plain, async or generator callback returned. */
export function* outcomeOf(process: Process, result: unknown): Steps<unknown> {
  if (isGenerator(result)) return yield* result as Steps<unknown>;
  if (result instanceof Operation) return yield* result;
  if (isThenable(result)) return yield* new PromiseWait(process, result);
  if (!isAsyncGenerator(result)) return result;
  throw new BeamishError("invalid_argument", "A callback may be `function*` or `async function`, but not both");
}

/** A generator, unlike an async function, takes the context of whoever resumes it, so each step is given it afresh. */
export function* stepsWithin(context: RequestContext, job: Routine): Steps {
  try {
    while (withinContext(context, () => advance(job)) === SUSPENDED) yield* SUSPEND_ONCE;
  } finally {
    withinContext(context, () => unwind(job));
  }
}

const SUSPEND_ONCE: Iterable<never> = {
  [Symbol.iterator]() {
    const steps = [{ done: true, value: undefined } as const, SUSPENDED];
    return { next: () => steps.pop() as IteratorResult<never> };
  },
};
