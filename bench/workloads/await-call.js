// As call.js, from code that isn't a process. BEAM has no such code, so it runs the same program for both.
import { check, stopwatch } from "../meters.js";
import { AsyncCounter, withCounter } from "./shared.js";

async function callAll(counter, count) {
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) check(await counter.call("add", 1), n);
  return elapsed(count);
}

export default {
  title: () => "a server call with await from plain code, default timeout armed",
  unit: "ns",
  size: 1,
  count: 1_000_000,
  grows: "count",
  sides: {
    Beamish: ({ count }) => withCounter((counter) => callAll(counter, count)),
    "Beamish, async": ({ count }) => withCounter((counter) => callAll(counter, count), AsyncCounter),
  },
  beam: "calls",
  targets: [
    { peer: "BEAM", times: 4 },
    { side: "Beamish, async", peer: "BEAM", times: 3 },
  ],
};
