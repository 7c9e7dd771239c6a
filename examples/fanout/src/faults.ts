import type { Work } from "./coordinator.ts";

export interface Faults {
  seed: number;
  /** The share of attempts that throw. */
  crashRate: number;
  /** The share of attempts that never finish. */
  hangRate: number;
  /** Each attempt first sleeps for up to this many milliseconds. */
  latency: number;
}

/** Makes work unreliable. An attempt's fate depends only on the seed, the job and the attempt's number. */
export function withFaults<R>(work: Work<R>, { seed, crashRate, hangRate, latency }: Faults): Work<R> {
  return function* (self, job, attempt) {
    const dice = mix(mix(mix(seed) + job) + attempt);
    if (latency > 0) yield* self.sleep(latency * fraction(mix(dice)));

    const fate = fraction(dice);
    if (fate < crashRate) throw new Error("injected crash");
    if (fate < crashRate + hangRate) yield* self.receive(); // No message will ever come.
    return yield* work(self, job, attempt);
  };
}

/** Scrambles a 32-bit integer, with MurmurHash3's constants. */
function mix(input: number): number {
  let bits = (input + 0x9e3779b9) | 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

function fraction(bits: number): number {
  return bits / 2 ** 32;
}
