// `count` writes to `size` keys on SQLite: as plain calls, as calls with an id, and as stored casts.

import { kindsOfRequest } from "../durable/in-process.js";
import { SQLITE } from "../durable/stores.js";

export default {
  title: ({ size }) => `each kind of request on SQLite, to ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 20_000,
  grows: "count",
  ...kindsOfRequest(SQLITE),
};
