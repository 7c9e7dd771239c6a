import { BeamishError } from "@beamish/actors";
import { checkCount, checkObject, invalid, preview } from "@beamish/actors/util";
import { BaseTransport, type Member } from "../node/network.ts";
import type { NatsOptions, Transport } from "../types.ts";
import { NatsNetwork } from "./nats-network.ts";

class NatsTransport extends BaseTransport {
  readonly #cluster: string;
  readonly #replicas: number;
  // Truly private, so that no log or crash report shows a password.
  readonly #clientOptions: object;

  constructor(cluster: string, replicas: number, clientOptions: object) {
    super();
    this.#cluster = cluster;
    this.#replicas = replicas;
    this.#clientOptions = clientOptions;
  }

  async join(member: Member): Promise<() => Promise<void>> {
    const [{ connect }, { Kvm }] = await loadClient();
    const client = await connect({
      name: `beamish ${this.#cluster} ${member.name}`,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 250,
      pingInterval: Math.max(member.heartbeatTimeout, 1000),
      ...this.#clientOptions,
    }).catch((cause) => refuse("can't connect to NATS", cause));

    const network = new NatsNetwork(client, new Kvm(client), this.#cluster, this.#replicas, member);
    if (member.signal.aborted) await network.close();
    member.signal.addEventListener("abort", () => void network.close());
    await network.join().catch((cause) => refuse("can't keep its name in JetStream, which the server must run", cause));
    return () => network.leave();
  }
}

async function loadClient(): Promise<[typeof import("@nats-io/transport-node"), typeof import("@nats-io/kv")]> {
  // Bundlers take an import to be optional if it is awaited directly in a `try`.
  try {
    return [await import("@nats-io/transport-node"), await import("@nats-io/kv")];
  } catch (cause) {
    refuse("can't load the NATS client, which `npm install @nats-io/transport-node@3.4 @nats-io/kv@3.4` brings", cause);
  }
}

function refuse(what: string, cause: unknown): never {
  if (cause instanceof BeamishError) throw cause;
  throw new BeamishError("noconnection", `startNode: ${what}: ${preview(cause)}`, { cause });
}

/** A transport over NATS, whose server must run JetStream. The client is loaded when a node starts with it. */
export function nats(options: NatsOptions): Transport {
  checkObject("nats: options", options);
  const { cluster = "default", replicas = 1, ...clientOptions } = options;
  const servers = [options.servers].flat();
  if (servers.length === 0 || !servers.every((server) => typeof server === "string" && server !== "")) {
    throw invalid("nats: servers", 'an address such as "nats.example.com:4222", or a list of them', options.servers);
  }
  if (typeof cluster !== "string" || !/^[\w-]{1,64}$/.test(cluster)) {
    throw invalid("nats: cluster", 'up to 64 letters, digits, "_" and "-"', cluster);
  }
  return new NatsTransport(cluster, checkCount("nats: replicas", replicas, 1), { ...clientOptions, servers });
}
