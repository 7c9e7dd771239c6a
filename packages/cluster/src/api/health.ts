import { preview } from "@beamish/actors/util";
import { thisNode } from "../node/node.ts";
import type { NodeHealth } from "../types.ts";
import { nodes } from "./nodes.ts";

/** A reading for a readiness probe or a dashboard. It asks no server, so it answers at once also in an outage. */
export function nodeHealth(): NodeHealth {
  const { name, network, stopping, joining, globalNames } = thisNode();
  const server = network?.server;
  const connection = network === null ? "none" : server === undefined ? "reconnecting" : "connected";
  const failure = network?.leaseFailure;
  const leaseError = connection === "reconnecting" ? "NATS is out of reach" : failure && preview(failure);
  return {
    ok: name !== undefined && !stopping && !joining && leaseError === undefined,
    node: name,
    connection,
    server,
    leaseError,
    nodes: nodes(),
    singletons: [...globalNames.candidates.values()].flatMap((here) => [...here].map((one) => one.health())),
  };
}
