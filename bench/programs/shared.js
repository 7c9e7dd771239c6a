/** Gives a program's `size`: `full` at scale 1, and never less than one. */
export const inProportion = (full) => (scale) => Math.ceil(full * scale);

/** Lehmer's generator, small enough to need no big integers. BEAM has the same, so that both make the same choices. */
export const nextRandom = (seed) => (seed * 75) % 65_537;
