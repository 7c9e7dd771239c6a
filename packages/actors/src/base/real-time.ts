/** Node's own clock and timers, held from the start so that a test's fake timers can't stop the scheduler. */

import { performance } from "node:perf_hooks";
import { clearTimeout, setImmediate, setTimeout } from "node:timers";

export const realNow: () => number = performance.now.bind(performance);
export const realSetImmediate: typeof setImmediate = setImmediate;
export const realSetTimeout: typeof setTimeout = setTimeout;
export const realClearTimeout: typeof clearTimeout = clearTimeout;

/** Fake timers put another class in its place, and may have done so already. But a fake's dates are still real ones. */
export const RealDate: DateConstructor = builtInClassOf(Object.getPrototypeOf(new Date(0)));

/** A built-in's prototype is just above Object's. */
function builtInClassOf(prototype: object): DateConstructor {
  const above = Object.getPrototypeOf(prototype);
  const isBuiltIn = above === null || Object.getPrototypeOf(above) === null;
  return isBuiltIn ? (prototype.constructor as DateConstructor) : builtInClassOf(above);
}
