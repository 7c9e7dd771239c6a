import { BeamishError, type Steps } from "@beamish/actors";
import {
  isAsyncGenerator,
  isGenerator,
  isThenable,
  Operation,
  type Process,
  PromiseWait,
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
