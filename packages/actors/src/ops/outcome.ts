import { BeamishError } from "../base/errors.ts";
import { isAsyncGenerator, isGenerator, isThenable } from "../base/kinds.ts";
import type { LocalProcess } from "../process/local-process.ts";
import type { Process } from "../process/process.ts";
import type { AsyncCallback } from "../process/unwinding.ts";
import type { Steps } from "../types/op.ts";
import { Operation } from "./operation.ts";
import { PromiseWait } from "./promise-wait.ts";

/** Waits for what a plain, async or generator callback returned. */
export function* outcomeOf(process: LocalProcess, result: unknown): Steps<unknown> {
  if (isGenerator(result)) return yield* result as Steps<unknown>;
  if (result instanceof Operation) return yield* result;
  if (isThenable(result)) return yield* waitForCallback(process as Process, result);
  if (!isAsyncGenerator(result)) return result;
  throw new BeamishError("invalid_argument", "A callback may be `function*` or `async function`, but not both");
}

function waitForCallback(process: Process, result: PromiseLike<unknown>): PromiseWait<unknown> {
  const callback: AsyncCallback = { running: true, unwinding: null };
  process.ensureExtras().callback = callback;
  return new PromiseWait(process, result, callback);
}
