// An idle node's traffic with PostgreSQL over `count` milliseconds, with more types and with more nodes.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { countIdle } from "../durable/idle.js";
import { figure } from "../meters.js";

const FEW = { nodes: 3, types: 3 };
/** `size` is a percentage of the way from few to `most`, so that a small scale starts few OS processes. */
const towards = (most, key, size) => ({ ...FEW, [key]: FEW[key] + Math.ceil(((most - FEW[key]) * size) / 100) });
const moreTypes = (size) => towards(100, "types", size);
const moreNodes = (size) => towards(12, "nodes", size);

export default {
  title: ({ size, count }) =>
    `an idle node's traffic with PostgreSQL over ${figure(count / 1000)} s, ` +
    `from 3 types to ${moreTypes(size).types}, and from 3 nodes to ${moreNodes(size).nodes}`,
  unit: "bytes/s",
  size: 100,
  // A multiple of the 10 s between two checks of the shards.
  count: 30_000,
  grows: "count",
  sides: {
    "3 and 3": ({ count }) => countIdle(FEW, count),
    "more types": ({ size, count }) => countIdle(moreTypes(size), count),
    "more nodes": ({ size, count }) => countIdle(moreNodes(size), count),
  },
  untimed: true,
  once: true,
  // To be half as good is to cost twice as much.
  targets: ["more types", "more nodes"].flatMap((side) => [
    { side, peer: "3 and 3", times: 0.5 },
    { side, detail: "queries/s", peer: "3 and 3", times: 0.5 },
  ]),
  unavailable: postgresUnavailable,
};
