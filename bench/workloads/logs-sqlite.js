// `count` appends to the logs of `size` keys on SQLite, in process.

import { appendsOn } from "../durable/logs.js";
import { SQLITE } from "../durable/stores.js";

export default {
  title: ({ size }) => `an append on SQLite, to ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 50_000,
  grows: "count",
  sides: appendsOn(SQLITE),
  targets: [{ peer: "bare inserts", times: 0.5 }],
};
