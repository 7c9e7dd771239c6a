import { Effect } from "effect";
import { check, stopwatch } from "../../meters.js";
import { add, withCounter } from "./counter.js";

const caller = Effect.fnUntraced(function* (counter, count) {
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) check(yield* add(counter, 1), n);
  return elapsed(count);
});

export default ({ count }) => withCounter((counter) => Effect.runPromise(caller(counter, count)));
