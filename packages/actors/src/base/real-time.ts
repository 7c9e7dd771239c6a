/** Node's own clock and timers, held from the start so that a test's fake timers can't stop the scheduler. */

import { performance } from "node:perf_hooks";
import { clearTimeout, setImmediate, setTimeout } from "node:timers";

export const realNow: () => number = performance.now.bind(performance);
export const realSetImmediate: typeof setImmediate = setImmediate;
export const realSetTimeout: typeof setTimeout = setTimeout;
export const realClearTimeout: typeof clearTimeout = clearTimeout;
