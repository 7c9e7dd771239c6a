// `count` calls, one after another, to a counter on another thread.
import { onBarePort, onThread } from "../remote/counters.js";
import { timeCalls } from "../remote/loads.js";

export default {
  title: () => "a call's round trip, to a server on another thread",
  unit: "ns",
  size: 1,
  count: 20_000,
  grows: "count",
  sides: { Beamish: timeCalls(onThread), "bare postMessage": timeCalls(onBarePort) },
  targets: [{ peer: "bare postMessage", times: 0.7 }],
};
