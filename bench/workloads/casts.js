// `count` casts to a counter, then a call that shows that it has handled them all.
import { check, figure, stopwatch } from "../meters.js";
import { AsyncCounter, withCounter } from "./shared.js";

async function castAll(counter, count) {
  const elapsed = stopwatch();
  for (let n = 0; n < count; n++) counter.cast("bump", 1);
  check(await counter.call("add", 0, { timeout: 120_000 }), count);
  return elapsed(count);
}

export default {
  title: ({ count }) => `a cast, of ${figure(count)} that a call follows`,
  unit: "ns",
  size: 1,
  count: 1_000_000,
  grows: "count",
  sides: {
    Beamish: ({ count }) => withCounter((counter) => castAll(counter, count)),
    "Beamish, async": ({ count }) => withCounter((counter) => castAll(counter, count), AsyncCounter),
  },
  beam: "casts",
  targets: [
    { peer: "BEAM", times: 1.5 },
    { side: "Beamish, async", peer: "BEAM", times: 0.8 },
  ],
};
