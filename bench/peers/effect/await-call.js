import { Effect } from "effect";
import { check, stopwatch } from "../../meters.js";
import { add, withCounter } from "./counter.js";

export default ({ count }) =>
  withCounter(async (counter) => {
    const elapsed = stopwatch();
    for (let n = 1; n <= count; n++) check(await Effect.runPromise(add(counter, 1)), n);
    return elapsed(count);
  });
