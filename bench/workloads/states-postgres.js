// `count` writes of states of a real size, in several shapes, to `size` keys on PostgreSQL.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { atEachSize, bareUpserts, throughEntities } from "../durable/in-process.js";
import { POSTGRES } from "../durable/stores.js";

export default {
  title: ({ size }) => `a durable write of a whole state on PostgreSQL, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 10_000,
  grows: "count",
  ...atEachSize(
    (size) => throughEntities(POSTGRES, size),
    "bare upserts",
    (size) => bareUpserts(POSTGRES, size),
    [0.7, 0.7],
  ),
  unavailable: postgresUnavailable,
};
