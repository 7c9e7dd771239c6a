import { onAbort } from "../base/abort.ts";
import { checkSignal, timeoutOf } from "../base/check.ts";
import type { Op, WaitOptions } from "../types/op.ts";
import { attempt, cancelledError, Operation } from "./operation.ts";
import { Promised } from "./promised.ts";
import { Receive } from "./receive.ts";

/** The operation behind an `Op`, or undefined for any other promise. */
export function operationOf(op: unknown): Operation<unknown> | undefined {
  const inner = op instanceof Promised ? op[Symbol.iterator]() : op;
  if (inner instanceof Receive) return inner.toOperation();
  return inner instanceof Operation ? inner : undefined;
}

export function cancelOn(signal: AbortSignal, operation: Operation<unknown>): void {
  if (signal.aborted) operation.cancel(signal.reason);
  else operation.onRelease(onAbort(signal, () => operation.cancel(signal.reason)));
}

/** As `attempt`, for a wait that takes a signal. Nothing begins if that has aborted already. */
export function attemptWithSignal<T>(where: string, options: unknown, begin: () => Op<T>): Op<T> {
  return attempt(() => {
    const signal = checkSignal(`${where}: signal`, (options as WaitOptions | null | undefined)?.signal);
    if (signal?.aborted) throw cancelledError(where, signal.reason);
    const op = begin();
    if (signal !== undefined) cancelOn(signal, operationOf(op) as Operation<unknown>);
    return op;
  });
}

/** The same, for one whose options are just `{ timeout, signal }`. */
export function attemptWait<T>(
  where: string,
  options: unknown,
  fallback: number,
  begin: (timeout: number) => Op<T>,
): Op<T> {
  return attemptWithSignal(where, options, () => begin(timeoutOf(where, options, fallback)));
}
