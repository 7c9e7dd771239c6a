// A fiber that takes from a queue is Effect's nearest thing to a process with a mailbox.
import { Effect, Queue } from "effect";
import { check, stopwatch } from "../../meters.js";

const member = Effect.fnUntraced(function* (inbox, next) {
  while (true) yield* Queue.offer(next, (yield* Queue.take(inbox)) + 1);
});

const leader = Effect.fnUntraced(function* ({ size, count }) {
  const inbox = yield* Queue.unbounded();
  let next = inbox;
  for (let i = 1; i < size; i++) {
    const queue = yield* Queue.unbounded();
    yield* Effect.forkChild(member(queue, next));
    next = queue;
  }
  const laps = Math.ceil(count / size);
  yield* Queue.offer(next, 1);
  yield* Queue.take(inbox);

  const elapsed = stopwatch();
  let hops = 0;
  for (let lap = 0; lap < laps; lap++) {
    yield* Queue.offer(next, hops + 1);
    hops = yield* Queue.take(inbox);
  }
  check(hops, laps * size);
  return elapsed(hops);
});

export default (sizes) => Effect.runPromise(leader(sizes));
