import { checkChoice, checkCount, checkObject, checkOptions, invalid } from "@beamish/actors/util";
import { BaseTransport, checkClusterName, type Member, refuse } from "../node/network.ts";
import type { BucketOptions, NatsOptions, Transport } from "../types.ts";
import { connectClient } from "./client.ts";
import { lacksJetStream } from "./errors.ts";
import { type ClusterSettings, NatsNetwork } from "./nats-network.ts";

class NatsTransport extends BaseTransport {
  readonly #settings: ClusterSettings;
  // Truly private, so that no log or crash report shows a password.
  readonly #clientOptions: object;

  constructor(settings: ClusterSettings, clientOptions: object) {
    super();
    this.#settings = settings;
    this.#clientOptions = clientOptions;
  }

  async join(member: Member): Promise<() => Promise<void>> {
    const [{ connect, headers }, { Kvm }] = await loadClient();
    const name = `beamish ${this.#settings.cluster} ${member.name}`;
    const client = await connectClient(connect, name, member, this.#clientOptions).catch((cause) =>
      refuse("can't connect to NATS", cause),
    );

    const network = new NatsNetwork({ client, manager: new Kvm(client), newHeaders: headers }, this.#settings, member);
    if (member.signal.aborted) await network.close();
    member.signal.addEventListener("abort", () => void network.close());
    await network
      .join()
      .catch((cause) =>
        refuse(`can't keep its name in JetStream${lacksJetStream(cause) ? ", which the server must run" : ""}`, cause),
      );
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

/** A transport over NATS, whose server must run JetStream. The client is loaded when a node starts with it. */
export function nats(options: NatsOptions): Transport {
  checkObject("nats: options", options);
  const { cluster = "default", replicas = 1, bucket = {}, ...clientOptions } = options;
  const servers = [options.servers].flat();
  if (servers.length === 0 || !servers.every((server) => typeof server === "string" && server !== "")) {
    throw invalid("nats: servers", 'an address such as "nats.example.com:4222", or a list of them', options.servers);
  }
  checkClusterName("nats: cluster", cluster);
  checkCount("nats: replicas", replicas, 1);
  return new NatsTransport(
    { cluster, bucket: { ...bucketOptionsOf(bucket), replicas } },
    { ...clientOptions, servers },
  );
}

function bucketOptionsOf(bucket: BucketOptions): ClusterSettings["bucket"] {
  checkOptions("nats: bucket", bucket, ["maxBytes", "storage", "placement"]);
  const { maxBytes, storage = "file", placement } = bucket;
  if (placement !== undefined) checkOptions("nats: bucket.placement", placement, ["cluster", "tags"]);
  return {
    storage: checkChoice("nats: bucket.storage", storage, ["file", "memory"]),
    ...(maxBytes !== undefined && { max_bytes: checkCount("nats: bucket.maxBytes", maxBytes, 1) }),
    ...(placement !== undefined && { placement }),
  } as ClusterSettings["bucket"];
}
