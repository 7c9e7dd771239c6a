import { assign, createActor, createMachine, fromCallback, sendTo, toPromise } from "xstate";
import { check, stopwatch } from "../../meters.js";

const counter = fromCallback(({ receive }) => {
  let total = 0;
  receive(({ n, sender }) => {
    total += n;
    sender.send({ type: "reply", total });
  });
});

// A call is a state: entering it sends the request, and `after` is the timeout.
const caller = createMachine({
  context: ({ input }) => ({ count: input, replies: 0 }),
  invoke: { id: "counter", src: counter },
  initial: "calling",
  states: {
    calling: {
      entry: sendTo("counter", ({ self }) => ({ type: "add", n: 1, sender: self })),
      after: { 5000: "done" },
      on: {
        reply: [
          {
            guard: ({ context, event }) => event.total < context.count,
            target: "calling",
            reenter: true,
            actions: "count",
          },
          { target: "done", actions: "count" },
        ],
      },
    },
    done: { type: "final" },
  },
  output: ({ context }) => context.replies,
}).provide({ actions: { count: assign({ replies: ({ context }) => context.replies + 1 }) } });

export default async function call({ count }) {
  const elapsed = stopwatch();
  check(await toPromise(createActor(caller, { input: count }).start()), count);
  return elapsed(count);
}
