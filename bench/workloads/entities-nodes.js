// `count` durable increments of `size` keys, across three OS processes with one PostgreSQL store.
import { natsUnavailable } from "../../test/support/nats-server.js";
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { timeAcrossNodes } from "../durable/across-nodes.js";

export default {
  title: ({ size }) => `a durable increment across three nodes, of ${size} keys at once`,
  unit: "ns",
  size: 100,
  count: 40_000,
  grows: "count",
  sides: { "over PostgreSQL": timeAcrossNodes("PostgreSQL"), "over NATS": timeAcrossNodes("NATS") },
  targets: [{ peer: "over NATS", times: 0.7 }],
  unavailable: () => postgresUnavailable() ?? natsUnavailable(),
};
