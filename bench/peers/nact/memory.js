import { dispatch, query, spawnStateless, start, stop } from "nact";
import { check, liveBytes } from "../../meters.js";

const idler = ({ sender }) => dispatch(sender, 1);

// The actors are named, since nact's own random names collide in this many.
export default async function memory({ count }) {
  const system = start();
  const actors = new Array(count).fill(null);
  const before = await liveBytes();
  for (let i = 0; i < count; i++) actors[i] = spawnStateless(system, idler, `idler-${i}`);
  const bytes = (await liveBytes()) - before;

  for (const actor of actors) check(await query(actor, (sender) => ({ sender }), 5000), 1);
  stop(system);
  return bytes / count;
}
