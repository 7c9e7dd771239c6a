import { check, stopwatch } from "../../meters.js";
import { add, startCounter } from "./counter.js";

export default async function casts({ count }) {
  const counter = startCounter();
  const elapsed = stopwatch();
  for (let n = 0; n < count; n++) counter.send({ type: "add", n: 1 });
  check(await add(counter, 0, count), count);
  return elapsed(count);
}
