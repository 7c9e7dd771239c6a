import { dispatch, spawn, spawnStateless, start, stop } from "nact";
import { check, deferred, stopwatch, sumTo } from "../../meters.js";

function worker({ parent, n }, ctx) {
  dispatch(parent, n);
  stop(ctx.self);
}

// The workers are the system's children: nact copies an actor's table of children for each message that it handles.
// They are named, since nact's own random names collide in this many.
export default async function fanout({ size, count }) {
  const system = start();
  let done;
  const parent = spawn(system, ({ replies, sum } = { replies: 0, sum: 0 }, n) => {
    if (replies + 1 < size) return { replies: replies + 1, sum: sum + n };
    done.resolve(sum + n);
    return { replies: 0, sum: 0 };
  });

  const waves = Math.ceil(count / size);
  const elapsed = stopwatch();
  for (let wave = 0; wave < waves; wave++) {
    done = deferred();
    for (let n = 1; n <= size; n++) dispatch(spawnStateless(system, worker, `w${wave}-${n}`), { parent, n });
    check(await done.promise, sumTo(size));
  }
  const ns = elapsed(waves * size);
  stop(system);
  return ns;
}
