// `count` requests that only look, at `size` keys on SQLite.
import { RELEASE, theRelease } from "../durable/builds.js";
import { throughEntities } from "../durable/in-process.js";
import { SQLITE } from "../durable/stores.js";

const call = { bytes: 20_000, request: "unchanged", share: 0.05 };

export default {
  title: ({ size }) => `a request that changes nothing, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 200_000,
  grows: "count",
  sides: {
    "call, 20 kB": throughEntities(SQLITE, call),
    "the release": throughEntities(SQLITE, { ...call, share: 0.02, load: theRelease }),
    "read, 20 kB": throughEntities(SQLITE, { bytes: 20_000, request: "read" }),
    "read, one number": throughEntities(SQLITE, { request: "read" }),
  },
  release: RELEASE,
  targets: [
    { side: "call, 20 kB", peer: "the release", times: 5 },
    { side: "read, 20 kB", peer: "read, one number", times: 0.8 },
  ],
};
