import { start, stop } from "nact";
import { check, stopwatch } from "../../meters.js";
import { add, spawnCounter } from "./counter.js";

export default async function awaitCall({ count }) {
  const system = start();
  const counter = spawnCounter(system);
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) check(await add(counter, 1), n);
  const ns = elapsed(count);
  stop(system);
  return ns;
}
