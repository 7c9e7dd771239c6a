import { check, stopwatch } from "../../meters.js";
import { add, startCounter } from "./counter.js";

// The counter has run by the time `send` returns, so `waitFor` never has to arm its timeout.
export default async function awaitCall({ count }) {
  const counter = startCounter();
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) check(await add(counter, 1, n), n);
  return elapsed(count);
}
