import { type Process, PromiseWait } from "@beamish/actors/internal";

/**
 * Which of these processes is waiting, through a chain of promises, for the async function that calls this.
 *
 * After an `await`, nothing says whose code is running. But V8 follows that very chain to build async stack traces,
 * and says at which element of a `Promise.all` it arrived. It gives up at a promise that has two listeners.
 */
export function awaiterAmong(processes: readonly Process[]): Process | undefined {
  const waiting = processes.filter(({ waiting }) => waiting instanceof PromiseWait);
  endOfChain(waiting.map(({ waiting }) => (waiting as PromiseWait<unknown>).after));
  const [element, end] = callSites().slice(-2);
  return end?.getFunctionName() === endOfChain.name ? waiting[element?.getPromiseIndex() ?? -1] : undefined;
}

async function endOfChain(promises: Promise<void>[]): Promise<void> {
  await Promise.all(promises);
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
