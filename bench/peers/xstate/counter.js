import { createActor, fromTransition, waitFor } from "xstate";

const counter = fromTransition((total, event) => total + event.n, 0);

export const startCounter = () => createActor(counter).start();

/** XState has no call. Plain code sends an event, and waits for the snapshot that it should lead to. */
export async function add(actor, n, expected) {
  actor.send({ type: "add", n });
  return (await waitFor(actor, ({ context }) => context >= expected, { timeout: 5000 })).context;
}
