// `count` casts, in bursts of `size`, to a counter on another thread.
import { figure } from "../meters.js";
import { onBarePort, onThread } from "../remote/counters.js";
import { timeCasts } from "../remote/loads.js";

export default {
  title: ({ size }) => `a cast to a server on another thread, in bursts of ${figure(size)}`,
  unit: "ns",
  size: 10_000,
  count: 400_000,
  grows: "count",
  sides: { Beamish: timeCasts(onThread), "bare postMessage": timeCasts(onBarePort) },
  targets: [{ peer: "bare postMessage", times: 0.7 }],
};
