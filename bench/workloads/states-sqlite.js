// `count` writes of states of a real size, in several shapes, to `size` keys on SQLite.

import { atEachSize, bareUpserts, throughEntities } from "../durable/in-process.js";
import { SQLITE } from "../durable/stores.js";

export default {
  title: ({ size }) => `a durable write of a whole state on SQLite, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 20_000,
  grows: "count",
  ...atEachSize(
    (size) => throughEntities(SQLITE, size),
    "bare upserts",
    (size) => bareUpserts(SQLITE, size),
    [0.5, 0.5],
  ),
};
