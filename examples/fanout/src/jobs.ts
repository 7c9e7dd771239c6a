import type { Self, Steps } from "beamish";
import type { Work } from "./coordinator.ts";

/** A job whose results are easy to check: the first n odd numbers add up to n². */
export function* oddNumber(_self: Self<never>, job: number): Steps<number> {
  return 2 * job - 1;
}

/** Job n downloads the nth URL, and gives its size in bytes. */
export function download(urls: string[]): Work<number> {
  return function* (self, job) {
    // The signal aborts the request if the worker is killed.
    return yield* self.wait((signal) => countBytes(urls[job - 1] as string, signal));
  };
}

async function countBytes(url: string, signal: AbortSignal): Promise<number> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  let bytes = 0;
  for await (const chunk of response.body ?? []) bytes += chunk.length;
  return bytes;
}
