import { Effect, Queue } from "effect";
import { check, stopwatch } from "../../meters.js";
import { add, withCounter } from "./counter.js";

const caster = Effect.fnUntraced(function* (counter, count) {
  const elapsed = stopwatch();
  for (let n = 0; n < count; n++) yield* Queue.offer(counter, { n: 1 });
  check(yield* add(counter, 0, 120_000), count);
  return elapsed(count);
});

export default ({ count }) => withCounter((counter) => Effect.runPromise(caster(counter, count)));
