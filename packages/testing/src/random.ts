/** Gives numbers in [0, 1). */
export type Random = () => number;

/** Each has a stream of its own, so that one more draw for jitter doesn't change the schedule. */
const PURPOSES = ["schedule", "jitter", "kills", "scenario"] as const;

/** A counter, stepped by the golden ratio and hashed. */
export function randomFor(purpose: (typeof PURPOSES)[number], seed: number): Random {
  let counter = mix(mix(mix(PURPOSES.indexOf(purpose) + 1) ^ (seed / 2 ** 32)) ^ seed);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return (mix(counter) >>> 0) / 2 ** 32;
  };
}

/** MurmurHash3's finalizer. */
function mix(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** A chance from 1/2 down to 1/2^`most`. Nothing says how long a run will be, so every scale gets its share of seeds. */
export function someChance(random: Random, most: number): number {
  return 2 ** -(1 + random() * (most - 1));
}
