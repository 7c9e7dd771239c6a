// One process makes `count` calls to a counter, one after another, each with a timeout of 5 s armed.
import { check, stopwatch } from "../meters.js";
import { inAsync, reportOf, withCounter } from "./shared.js";

function* caller(_self, counter, count, report) {
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) check(yield* counter.call("add", 1), n);
  report(elapsed(count));
}

async function asyncCaller(_self, counter, count) {
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) check(await counter.call("add", 1), n);
  return elapsed(count);
}

export default {
  title: () => "a server call from a process, default timeout armed",
  unit: "ns",
  size: 1,
  count: 1_000_000,
  grows: "count",
  sides: {
    Beamish: ({ count }) => withCounter((counter) => reportOf(caller, counter, count)),
    "Beamish, async": ({ count }) => withCounter((counter) => inAsync(asyncCaller, counter, count)),
  },
  beam: "calls",
  targets: [
    { peer: "BEAM", times: 8 },
    { side: "Beamish, async", peer: "BEAM", times: 4 },
  ],
};
