import { BeamishError } from "../base/errors.ts";
import { isAsyncGenerator, isGenerator, isThenable } from "../base/kinds.ts";
import { SUSPEND_ONCE } from "../base/suspend.ts";
import type { LocalProcess } from "../process/local-process.ts";
import type { Steps } from "../types/op.ts";
import { Operation } from "./operation.ts";

/** Waits for what a plain, async or generator callback returned. */
export function* outcomeOf(process: LocalProcess, result: unknown): Steps<unknown> {
  if (isGenerator(result)) return yield* result as Steps<unknown>;
  if (result instanceof Operation) return yield* result;
  if (isThenable(result)) {
    const callback = process.followCallback(result);
    while (callback.running || !process.alive) yield* SUSPEND_ONCE;
    return callback.outcome();
  }
  if (!isAsyncGenerator(result)) return result;
  throw new BeamishError("invalid_argument", "A callback may be `function*` or `async function`, but not both");
}
