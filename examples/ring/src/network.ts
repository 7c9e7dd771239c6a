import { nats, postgres, type Transport } from "beamish/cluster";

/** The server through which a ring's nodes talk. */
export type Network = readonly [kind: "nats" | "postgres", address: string];

export function transportOver([kind, address]: Network): Transport {
  const cluster = "ring";
  return kind === "nats" ? nats({ servers: address, cluster }) : postgres(address, { cluster });
}
