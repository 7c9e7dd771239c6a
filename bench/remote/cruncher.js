import { isMainThread } from "node:worker_threads";
import { defineServer } from "beamish/otp";

/** `rounds` steps of a xorshift generator: work that no compiler can skip, and that touches no memory. */
export function crunch(rounds) {
  let state = 1;
  for (let round = 0; round < rounds; round++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
  }
  return state;
}

export const Cruncher = defineServer({
  name: "Cruncher",
  init: () => {},
  calls: { crunch: (_ctx, rounds) => crunch(rounds) },
});

if (!isMainThread) await Cruncher.start(undefined, { name: "cruncher" });
