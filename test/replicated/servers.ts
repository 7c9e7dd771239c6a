/** Three NATS servers that make one JetStream cluster, on loopback. */

import { connect } from "@nats-io/transport-node";
import { afterAll, beforeAll, vi } from "vitest";
import { freePort } from "../support/free-port.js";
import { startNatsServer } from "../support/nats-server.js";

export const until = <T>(condition: () => T | Promise<T>) => vi.waitUntil(condition, { timeout: 60_000, interval: 50 });

/** `admin` has the client's options for a user who may do anything. */
async function startServers(config: string, admin: object) {
  const routes = [];
  for (let n = 0; n < 3; n++) routes.push(`nats://127.0.0.1:${await freePort()}`);
  const all = await Promise.all(
    routes.map(async (route, n) => {
      const flags = ["--name", `s${n}`, "--cluster_name", "trio", "--cluster", route, "--routes", routes.join()];
      return startNatsServer({ flags, config, port: await freePort() });
    }),
  );

  /** On a connection of its own, since any server may be down by the next time. Undefined if there is no answer. */
  async function ask(subject: string, body?: object) {
    const servers = all.map(({ address }) => address);
    const client = await connect({ servers, timeout: 1000, reconnect: false, ...admin }).catch(() => undefined);
    try {
      return (await client?.request(`$JS.API.${subject}`, body && JSON.stringify(body), { timeout: 1000 }))?.json();
    } catch {
      return undefined;
    } finally {
      await client?.close();
    }
  }

  /** The leader of a stream, once both of the others have caught up with it. */
  async function leaderOf(stream: string) {
    const name = await until(async () => {
      const { leader, replicas = [] } = (await ask(`STREAM.INFO.${stream}`))?.cluster ?? {};
      return replicas.filter(({ current, offline }) => current && !offline).length === 2 && leader;
    });
    return all[Number(name.slice(1))];
  }

  const probe = { name: "probe", num_replicas: 3, storage: "memory" };
  await until(async () => (await ask("STREAM.CREATE.probe", probe))?.config);
  return { all, ask, leaderOf };
}

export type Servers = Awaited<ReturnType<typeof startServers>>;

/** One set of servers for the tests of a file. */
export function sharedServers(settings = () => ({ config: "", admin: {} })): () => Servers {
  let servers: Servers;
  beforeAll(async () => {
    const { config, admin } = settings();
    servers = await startServers(config, admin);
  });
  afterAll(() => Promise.all(servers?.all.map((server) => server.stop()) ?? []));
  return () => servers;
}
