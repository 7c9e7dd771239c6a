// `count` appends to the logs of `size` keys on PostgreSQL, in process.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { appendsOn } from "../durable/logs.js";
import { POSTGRES } from "../durable/stores.js";

export default {
  title: ({ size }) => `an append on PostgreSQL, to ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 50_000,
  grows: "count",
  sides: appendsOn(POSTGRES),
  targets: [{ peer: "bare inserts", times: 0.5 }],
  unavailable: postgresUnavailable,
};
