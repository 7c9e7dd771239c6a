// `count` calls, one after another, to a counter over PostgreSQL on loopback.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { onBareNotify, onPostgres } from "../remote/counters.js";
import { timeCalls } from "../remote/loads.js";

export default {
  title: () => "a call's round trip, to a server over PostgreSQL on loopback",
  unit: "ns",
  size: 1,
  count: 5000,
  grows: "count",
  sides: { Beamish: timeCalls(onPostgres), "bare NOTIFY": timeCalls(onBareNotify) },
  targets: [{ peer: "bare NOTIFY", times: 0.7 }],
  unavailable: postgresUnavailable,
};
