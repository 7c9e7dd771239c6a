// `count` durable increments of `size` keys on PostgreSQL, in process.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { bareUpserts, throughEntities } from "../durable/in-process.js";
import { POSTGRES } from "../durable/stores.js";

export default {
  title: ({ size }) => `a durable increment on PostgreSQL, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 150_000,
  grows: "count",
  sides: { Beamish: throughEntities(POSTGRES), "bare upserts": bareUpserts(POSTGRES) },
  targets: [{ peer: "bare upserts", times: 0.5 }],
  unavailable: postgresUnavailable,
};
