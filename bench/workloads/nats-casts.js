// `count` casts, in bursts of `size`, to a counter over NATS on loopback.
import { natsUnavailable } from "../../test/support/nats-server.js";
import { figure } from "../meters.js";
import { onBareNats, onNats } from "../remote/counters.js";
import { timeCasts } from "../remote/loads.js";

export default {
  title: ({ size }) => `a cast to a server over NATS on loopback, in bursts of ${figure(size)}`,
  unit: "ns",
  size: 10_000,
  count: 400_000,
  grows: "count",
  sides: { Beamish: timeCasts(onNats), "bare NATS": timeCasts(onBareNats) },
  targets: [{ peer: "bare NATS", times: 0.7 }],
  unavailable: natsUnavailable,
};
