import { Effect, Fiber, Queue } from "effect";
import { addedLateness, lateness } from "../../meters.js";

const player = Effect.fnUntraced(function* (inbox, tally) {
  while (true) {
    yield* Queue.offer(yield* Queue.take(inbox), inbox);
    tally.messages++;
  }
});

async function startLoad(pairs) {
  const tally = { messages: 0 };
  const inboxes = await Effect.runPromise(Effect.replicateEffect(Queue.unbounded(), 2 * pairs));
  const fibers = inboxes.map((inbox) => Effect.runFork(player(inbox, tally)));
  for (let i = 0; i < pairs; i++) Queue.offerUnsafe(inboxes[i], inboxes[pairs + i]);
  return async () => {
    const { messages } = tally;
    await Effect.runPromise(Fiber.interruptAll(fibers));
    return messages;
  };
}

export default ({ size, count }) =>
  addedLateness(
    () => lateness(count, () => Effect.runPromise(Effect.sleep(1))),
    () => startLoad(size),
  );
