import { captureContext } from "@beamish/actors/internal";
import { LARGEST_SIZE } from "./settings.ts";

/**
 * How many casts, timers and jobs in a row a context follows. A timer that sets itself again for ever would otherwise
 * make one endless trace, as would any other loop of those.
 */
const MOST_HOPS = 32;

/**
 * The present context, for a row that a turn stores. `hops` is that of the context which the turn was given, and
 * `bytes` is what the turn's other rows have taken for theirs.
 */
export function contextToStore(hops: number, bytes: number): string | null {
  return hops >= MOST_HOPS || bytes > LARGEST_SIZE ? null : (captureContext()?.toText(hops + 1) ?? null);
}
