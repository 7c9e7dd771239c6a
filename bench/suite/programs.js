// The whole programs, and how they are timed on Node. All but Skynet follow the ideas of the Savina suite (Shams Imam
// and Vivek Sarkar, 2014). Each has a body of each kind, which throws if its result is wrong, and a twin in
// ../beam/programs. A run is timed whole, with its spawns and exits.
import { exited, spawn } from "beamish";
import arbiter from "../programs/arbiter.js";
import banking from "../programs/banking.js";
import big from "../programs/big.js";
import boundedBuffer from "../programs/bounded-buffer.js";
import chameneos from "../programs/chameneos.js";
import counting from "../programs/counting.js";
import dictionary from "../programs/dictionary.js";
import fibonacci from "../programs/fibonacci.js";
import gossip from "../programs/gossip.js";
import pingPong from "../programs/ping-pong.js";
import skynet from "../programs/skynet.js";

export const programs = {
  "ping-pong": pingPong,
  big,
  counting,
  dictionary,
  fibonacci,
  skynet,
  banking,
  chameneos,
  "bounded-buffer": boundedBuffer,
  gossip,
  arbiter,
};

export const kinds = ["generators", "async"];

/** Repeats a program for at least `seconds`, and gives the milliseconds that one run took. */
export async function time(name, kind, size, seconds) {
  const began = performance.now();
  for (let runs = 1; ; runs++) {
    const reason = await exited(spawn(programs[name][kind], size));
    if (reason !== "normal") throw reason;
    const ms = performance.now() - began;
    if (ms >= seconds * 1000) return ms / runs;
  }
}

/**
 * Runs every program with both kinds of body, whichever are to be measured, so that no call site in the library stays
 * monomorphic by luck. The later passes optimise again what one program made V8 discard for another.
 */
export async function warmUp(scale, seconds) {
  for (let pass = 0; pass < 3; pass++) {
    for (const [name, { size }] of Object.entries(programs)) {
      for (const kind of kinds) await time(name, kind, size(scale), seconds / 10);
    }
  }
}
