// `count` writes to `size` keys on PostgreSQL: as plain calls, as calls with an id, and as stored casts.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { kindsOfRequest } from "../durable/in-process.js";
import { POSTGRES } from "../durable/stores.js";

export default {
  title: ({ size }) => `each kind of request on PostgreSQL, to ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 10_000,
  grows: "count",
  ...kindsOfRequest(POSTGRES),
  unavailable: postgresUnavailable,
};
