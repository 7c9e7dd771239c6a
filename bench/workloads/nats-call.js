// `count` calls, one after another, to a counter over NATS on loopback.
import { natsUnavailable } from "../../test/support/nats-server.js";
import { onBareNats, onNats } from "../remote/counters.js";
import { timeCalls } from "../remote/loads.js";

export default {
  title: () => "a call's round trip, to a server over NATS on loopback",
  unit: "ns",
  size: 1,
  count: 5000,
  grows: "count",
  sides: { Beamish: timeCalls(onNats), "bare NATS": timeCalls(onBareNats) },
  targets: [{ peer: "bare NATS", times: 0.7 }],
  unavailable: natsUnavailable,
};
