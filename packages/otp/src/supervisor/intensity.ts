import { checkCount, checkDuration, Queue } from "@beamish/actors/util";
import type { IntensitySpec } from "../types/supervisor.ts";

export interface Limits {
  readonly maxRestarts: number;
  readonly within: number;
}

export function limitsOf(where: string, { maxRestarts = 3, within = 5000 }: IntensitySpec): Limits {
  return {
    maxRestarts: checkCount(`${where}: maxRestarts`, maxRestarts, 0),
    within: checkDuration(`${where}: within`, within),
  };
}

/** Counts restarts in a sliding window. */
export class Intensity {
  readonly limits: Limits;
  /** The times of the last `maxRestarts` restarts: only the oldest of them decides. */
  private readonly recent = new Queue<number>();

  constructor({ maxRestarts, within }: Limits) {
    // Not the object itself, which is a whole tree with its children's arguments.
    this.limits = { maxRestarts, within };
  }

  /** Counts one more, and says whether it is within the limits. */
  allows(now: number): boolean {
    const { maxRestarts, within } = this.limits;
    if (maxRestarts === Infinity) return true;
    this.recent.push(now);
    return this.recent.size <= maxRestarts || now - this.recent.shift() > within;
  }
}
