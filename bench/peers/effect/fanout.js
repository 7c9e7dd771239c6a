import { Effect, Queue } from "effect";
import { check, stopwatch, sumTo } from "../../meters.js";

const worker = Effect.fnUntraced(function* (parent, n) {
  yield* Queue.offer(parent, n);
});

const parent = Effect.fnUntraced(function* ({ size, count }) {
  const inbox = yield* Queue.unbounded();
  const waves = Math.ceil(count / size);
  const elapsed = stopwatch();
  for (let wave = 0; wave < waves; wave++) {
    for (let n = 1; n <= size; n++) yield* Effect.forkChild(worker(inbox, n));
    let sum = 0;
    for (let n = 1; n <= size; n++) sum += yield* Queue.take(inbox);
    check(sum, sumTo(size));
  }
  return elapsed(waves * size);
});

export default (sizes) => Effect.runPromise(parent(sizes));
