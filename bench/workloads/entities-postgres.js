// `count` durable increments of `size` keys on PostgreSQL, in process.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { onPostgres } from "../durable/in-process.js";

export default {
  title: ({ size }) => `a durable increment on PostgreSQL, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 150_000,
  grows: "count",
  sides: onPostgres,
  targets: [{ peer: "bare upserts", times: 0.5 }],
  unavailable: postgresUnavailable,
};
