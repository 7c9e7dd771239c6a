import { realClearTimeout, realSetTimeout } from "@beamish/actors/util";

/** Resolves after `ms` of real time, or as soon as `signal` aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      realClearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    };
    const timer = realSetTimeout(end, ms);
    if (signal.aborted) end();
    else signal.addEventListener("abort", end);
  });
}

/** Waits for work that may fail or hang, and that nothing depends on, for at most `ms`. Says whether it ended. */
export async function briefly(work: Promise<unknown>, ms: number): Promise<boolean> {
  const over = new AbortController();
  const ended = (): boolean => true;
  const hasEnded = await Promise.race([work.then(ended, ended), pause(ms, over.signal)]);
  over.abort();
  return hasEnded === true;
}
