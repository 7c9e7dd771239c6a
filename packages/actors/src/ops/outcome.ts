import { BeamishError } from "../base/errors.ts";
import { isAsyncGenerator, isGenerator, isThenable } from "../base/kinds.ts";
import type { LocalProcess } from "../process/local-process.ts";
import type { Process } from "../process/process.ts";
import type { Steps } from "../types/op.ts";
import { Operation } from "./operation.ts";
import { PromiseWait } from "./promise-wait.ts";

/** Waits for what a plain, async or generator callback returned. */
export function* outcomeOf(process: LocalProcess, result: unknown): Steps<unknown> {
  if (isGenerator(result)) return yield* result as Steps<unknown>;
  if (result instanceof Operation) return yield* result;
  if (isThenable(result)) return yield* new PromiseWait(process as Process, result);
  if (!isAsyncGenerator(result)) return result;
  throw new BeamishError("invalid_argument", "A callback may be `function*` or `async function`, but not both");
}
