/**
 * Whose async code awaits a wait, by the engine's async stack traces. It is only a guess: the trace also runs through a
 * `Promise.race` that may end in another way. So a wait may fail because of it only after a `delay`.
 */

import type { LocalProcess } from "../process/local-process.ts";
import type { Operation } from "./operation.ts";

/** For each wait's promise, the name of the one function that awaits it. A second would break the chain for good. */
const tails = new WeakMap<object, string>();
let serial = 0;

/**
 * Passes `result` on. If the async callback of one of the `suspects` seems to await it, `found` is told whose. With a
 * `delay`, this looks only if that wait is still pending after so long, by when most races are over.
 */
export async function findAwaiter<T>(
  result: Promise<T>,
  suspects: () => readonly LocalProcess[],
  found: (process: LocalProcess) => void,
  delay?: { readonly wait: Operation<T>; readonly ms: number },
): Promise<T> {
  if (delay !== undefined) {
    await new Promise<void>((resolve) => {
      delay.wait.setDeadline(delay.ms, resolve);
      delay.wait.onRelease(resolve);
    });
    if (!delay.wait.pending) return await result;
  }
  // Two ticks, by when this function's promise is chained to whoever awaits it.
  await null;
  await null;
  const awaiter = awaiterAmong(suspects());
  if (awaiter !== undefined) found(awaiter);
  return await result;
}

/**
 * Which of these processes is waiting, through a chain of promises, for the async function that calls this.
 *
 * After an `await`, nothing says whose code is running. But V8 follows that very chain to build async stack traces,
 * and names the function at its end. It gives up at a promise that has two listeners.
 */
function awaiterAmong(processes: readonly LocalProcess[]): LocalProcess | undefined {
  const byTail = new Map<unknown, LocalProcess>();
  for (const process of processes) {
    const after = process.waiting?.after;
    if (after) byTail.set(tailOf(after), process);
  }
  return byTail.size === 0 ? undefined : byTail.get(callSites().at(-1)?.getFunctionName());
}

function tailOf(after: Promise<void>): string {
  const known = tails.get(after);
  if (known !== undefined) return known;
  const name = `end of wait ${++serial}`;
  const tail = async (): Promise<void> => await after;
  Object.defineProperty(tail, "name", { value: name })();
  tails.set(after, name);
  return name;
}

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.stackTraceLimit = Infinity;
  Error.prepareStackTrace = (_error, sites) => sites;
  try {
    return new Error().stack as unknown as NodeJS.CallSite[];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}
