import { Deferred, Effect, Fiber, Queue } from "effect";

const serve = Effect.fnUntraced(function* (inbox) {
  let total = 0;
  while (true) {
    const { n, reply } = yield* Queue.take(inbox);
    total += n;
    if (reply) yield* Deferred.succeed(reply, total);
  }
});

export const add = Effect.fnUntraced(function* (inbox, n, timeout = 5000) {
  const reply = yield* Deferred.make();
  yield* Queue.offer(inbox, { n, reply });
  return yield* Effect.timeout(Deferred.await(reply), timeout);
});

/** Runs `use` with the inbox of a new counter, and stops the counter afterwards. */
export async function withCounter(use) {
  const inbox = await Effect.runPromise(Queue.unbounded());
  const fiber = Effect.runFork(serve(inbox));
  const result = await use(inbox);
  await Effect.runPromise(Fiber.interrupt(fiber));
  return result;
}
