import { dispatch, start, stop } from "nact";
import { check, stopwatch } from "../../meters.js";
import { add, spawnCounter } from "./counter.js";

export default async function casts({ count }) {
  const system = start();
  const counter = spawnCounter(system);
  const elapsed = stopwatch();
  for (let n = 0; n < count; n++) dispatch(counter, { n: 1 });
  check(await add(counter, 0, 120_000), count);
  const ns = elapsed(count);
  stop(system);
  return ns;
}
