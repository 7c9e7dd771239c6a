import { type Process, PromiseWait } from "@beamish/actors/internal";

/** For each wait, the name of the one function that awaits its end. A second would break the chain for good. */
const tails = new WeakMap<object, string>();
let serial = 0;

/**
 * Which of these processes is waiting, through a chain of promises, for the async function that calls this.
 *
 * After an `await`, nothing says whose code is running. But V8 follows that very chain to build async stack traces,
 * and names the function at its end. It gives up at a promise that has two listeners.
 */
export function awaiterAmong(processes: readonly Process[]): Process | undefined {
  const byTail = new Map<unknown, Process>();
  for (const process of processes) {
    if (process.waiting instanceof PromiseWait) byTail.set(tailOf(process.waiting), process);
  }
  return byTail.get(callSites().at(-1)?.getFunctionName());
}

function tailOf(wait: PromiseWait<unknown>): string {
  const known = tails.get(wait);
  if (known !== undefined) return known;
  const name = `end of wait ${++serial}`;
  const tail = async (): Promise<void> => await wait.after;
  Object.defineProperty(tail, "name", { value: name })();
  tails.set(wait, name);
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
