import { Effect, Queue } from "effect";
import { check, liveBytes } from "../../meters.js";

const idler = Effect.fnUntraced(function* (inbox) {
  yield* Queue.offer(yield* Queue.take(inbox), 1);
});

const weigh = Effect.fnUntraced(function* (count) {
  const inboxes = new Array(count).fill(null);
  const before = yield* Effect.promise(liveBytes);
  for (let i = 0; i < count; i++) {
    inboxes[i] = yield* Queue.unbounded();
    yield* Effect.forkChild(idler(inboxes[i]));
  }
  yield* Effect.yieldNow;
  const bytes = (yield* Effect.promise(liveBytes)) - before;

  const answers = yield* Queue.unbounded();
  for (const inbox of inboxes) yield* Queue.offer(inbox, answers);
  for (const _ of inboxes) check(yield* Queue.take(answers), 1);
  return bytes / count;
});

export default ({ count }) => Effect.runPromise(weigh(count));
