import { dispatch, spawnStateless, start, stop } from "nact";
import { check, deferred, stopwatch } from "../../meters.js";

export default async function ring({ size, count }) {
  const system = start();
  let goal;
  let done;
  let next = spawnStateless(system, (hops) => (hops < goal ? dispatch(next, hops + 1) : done.resolve(hops)));
  for (let i = 1; i < size; i++) {
    const to = next;
    next = spawnStateless(system, (hops) => dispatch(to, hops + 1));
  }
  function circulate(laps) {
    goal = laps * size;
    done = deferred();
    dispatch(next, 1);
    return done.promise;
  }
  await circulate(1);

  const elapsed = stopwatch();
  check(await circulate(Math.ceil(count / size)), goal);
  const ns = elapsed(goal);
  stop(system);
  return ns;
}
