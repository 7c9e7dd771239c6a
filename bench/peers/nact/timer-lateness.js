import { dispatch, spawnStateless, start, stop } from "nact";
import { addedLateness, lateness } from "../../meters.js";

function startLoad(pairs) {
  const system = start();
  let messages = 0;
  function player(partner, ctx) {
    dispatch(partner, ctx.self);
    messages++;
  }
  for (let i = 0; i < pairs; i++) dispatch(spawnStateless(system, player), spawnStateless(system, player));
  return () => {
    stop(system);
    return messages;
  };
}

export default ({ size, count }) =>
  addedLateness(
    () => lateness(count),
    () => startLoad(size),
  );
