// `count` durable increments of `size` keys on SQLite, in process.
import { onSqlite } from "../durable/in-process.js";

export default {
  title: ({ size }) => `a durable increment on SQLite, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 150_000,
  grows: "count",
  sides: onSqlite,
  targets: [{ peer: "bare upserts", times: 0.5 }],
};
