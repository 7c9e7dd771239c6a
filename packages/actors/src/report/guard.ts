/**
 * The kernel runs callbacks of the layers above in loops that all processes share: exit hooks, timers, listeners on
 * operations and observers. None should throw, but each handles users' values, and one throw would end the loop.
 */

import { preview } from "../base/preview.ts";
import { log, reasonFields } from "./log.ts";

export function reportFault(error: unknown): void {
  log("error", reasonFields(error), `Beamish met an internal error, and carried on: ${preview(error)}`);
}

export function runGuarded(work: () => void): void {
  try {
    work();
  } catch (error) {
    reportFault(error);
  }
}
