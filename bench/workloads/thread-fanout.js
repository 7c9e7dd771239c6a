// `count` jobs of `size` rounds of arithmetic. Each thread has two at a time, so that it never waits for the next.
import { availableParallelism } from "node:os";
import { startThread } from "beamish/cluster";
import { check, figure, stopwatch } from "../meters.js";
import { Cruncher, crunch } from "../remote/cruncher.js";

const module = new URL("../remote/cruncher.js", import.meta.url);

async function fanOut(names, { size, count }) {
  const threads = await Promise.all(names.map((name) => startThread(module, { name })));
  const expected = crunch(size);
  let left = count;
  async function feed(node) {
    const cruncher = Cruncher.at({ node, name: "cruncher" });
    while (left-- > 0) check(await cruncher.call("crunch", size), expected);
  }
  const elapsed = stopwatch();
  await Promise.all([...names, ...names].map(feed));
  const ns = elapsed(count);
  for (const thread of threads) await thread.stop();
  return ns / 1000;
}

export default {
  title: ({ count }) => `a CPU-bound job, of ${figure(count)} that are spread over threads`,
  unit: "µs",
  size: 2_000_000,
  count: 400,
  grows: "count",
  sides: {
    "two threads": (sizes) => fanOut(["one", "two"], sizes),
    "one thread": (sizes) => fanOut(["one"], sizes),
  },
  targets: [{ peer: "one thread", times: 1.6 }],
  unavailable: () => (availableParallelism() < 2 ? "it needs two cores" : undefined),
};
