// `count` durable increments of `size` keys on SQLite, in process.
import { bareUpserts, throughEntities } from "../durable/in-process.js";
import { SQLITE } from "../durable/stores.js";

export default {
  title: ({ size }) => `a durable increment on SQLite, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 150_000,
  grows: "count",
  sides: { Beamish: throughEntities(SQLITE), "bare upserts": bareUpserts(SQLITE) },
  targets: [{ peer: "bare upserts", times: 0.5 }],
};
