import { type Random, randomFor, someChance } from "./random.ts";
import type { Strand } from "./strand.ts";

/** A way to choose who takes the next step. */
export interface Strategy {
  readonly name: "fifo" | "uniform" | "priority";
  /** Gives an index into `ready`, which is in order of waiting and isn't empty. */
  choose(ready: readonly Strand[], step: number): number;
}

/** The seed names its strategy, so that it replays a run by itself. */
export function strategyFor(seed: number): Strategy {
  if (seed === 0) return { name: "fifo", choose: () => 0 };
  const random = randomFor("schedule", seed);
  if (seed % 3 === 0) return { name: "uniform", choose: (ready) => Math.floor(random() * ready.length) };
  return new Priorities(random);
}

/** The real scheduler is fair, so a loop that polls for another's work must not count as a livelock. */
const LONGEST_STARVATION = 1000;

/**
 * After PCT (probabilistic concurrency testing): each strand has a random priority, the highest always runs, and at
 * a few random points the one that is running drops to the bottom. Uniform choice would starve a strand for n steps
 * only once in 2ⁿ runs.
 */
class Priorities implements Strategy {
  readonly name = "priority";
  private readonly random: Random;
  private readonly dropChance: number;

  constructor(random: Random) {
    this.random = random;
    this.dropChance = someChance(random, 10) / 2;
  }

  choose(ready: readonly Strand[], step: number): number {
    const longestWaiting = ready[0] as Strand;
    if (step - longestWaiting.readySince > LONGEST_STARVATION) {
      longestWaiting.priority = step;
      return 0;
    }
    let chosen = 0;
    let highest = -Infinity;
    for (let index = 0; index < ready.length; index++) {
      const strand = ready[index] as Strand;
      strand.priority ??= this.random();
      if (strand.priority <= highest) continue;
      highest = strand.priority;
      chosen = index;
    }
    if (this.random() < this.dropChance) (ready[chosen] as Strand).priority = -step;
    return chosen;
  }
}
