import { createActor, fromTransition } from "xstate";
import { check, liveBytes } from "../../meters.js";

const idler = fromTransition((pings) => pings + 1, 0);

export default async function memory({ count }) {
  // Children share their parent's system; an actor with no parent would carry a system of its own.
  const parent = createActor(idler).start();
  const actors = new Array(count).fill(null);
  const before = await liveBytes();
  for (let i = 0; i < count; i++) actors[i] = createActor(idler, { parent }).start();
  const bytes = (await liveBytes()) - before;

  for (const actor of actors) {
    actor.send({ type: "ping" });
    check(actor.getSnapshot().context, 1);
  }
  return bytes / count;
}
