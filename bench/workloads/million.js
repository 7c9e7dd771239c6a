// memory.js with a million processes. No flag raises the heap limit, so a side that doesn't fit fails.
import { getHeapStatistics } from "node:v8";
import { figure } from "../meters.js";
import memory from "./memory.js";

const shareOfHeap = (weigh) => async (sizes) => {
  const bytes = (await weigh(sizes)) * sizes.count;
  return { value: (100 * bytes) / getHeapStatistics().heap_size_limit, details: { MiB: bytes / 2 ** 20 } };
};

export default {
  title: ({ count }) => `the share of Node's default heap that ${figure(count)} idle processes take`,
  unit: "%",
  size: 1,
  count: 1_000_000,
  grows: "neither",
  sides: Object.fromEntries(Object.entries(memory.sides).map(([side, weigh]) => [side, shareOfHeap(weigh)])),
  untimed: true,
  targets: [{ atMost: 100 }],
};
