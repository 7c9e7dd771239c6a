// What every side of `jobs-flows` shares. It imports none of them, so that a peer's process holds only the peer.
import { check, stopwatch } from "../meters.js";

export const STEPS = 3;

/** All that a job does. Flow `n` begins with `n`, and each job gets the result of the one before. */
export const step = async (value) => value + 1;

/** What the last results of `count` flows add up to. */
export const totalOf = (count) => (count * (count - 1)) / 2 + count * STEPS;

/** Keeps `size` flows under way. `runFlow` gives a flow's last result, once that is committed. */
export async function timeFlows({ size, count }, runFlow) {
  let begun = 0;
  async function client() {
    while (begun < count) {
      const n = begun++;
      check(await runFlow(n), n + STEPS);
    }
  }
  const stop = stopwatch();
  await Promise.all(Array.from({ length: size }, client));
  const value = stop(count);
  return { value, details: { "flows/s": 1e9 / value } };
}
