import { thisNode } from "../node/node.ts";
import type { NodeHealth } from "../types.ts";

/** A reading for a readiness probe or a dashboard. It asks no server, so it answers at once also in an outage. */
export function nodeHealth(): NodeHealth {
  return thisNode().health();
}
