// Stands in for your host's load balancer. It knows nothing of rooms, and needs no sticky sessions.
import { once } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";
import { pipeline } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";

const RETRY_MS = 50;

/** Joins each connection to the loopback port that `pick` gives. While there is none that answers, it waits. */
export async function startBalancer(
  address: { port: number; host: string; signal: AbortSignal },
  pick: () => number | undefined,
): Promise<Server> {
  const clients = new Set<Socket>();
  address.signal.addEventListener("abort", () => {
    for (const client of clients) client.destroy();
  });

  const server = createServer({ noDelay: true }, async (client) => {
    clients.add(client);
    client.on("error", () => {}).on("close", () => clients.delete(client));
    for (; !client.destroyed; await delay(RETRY_MS)) {
      const replica = await reach(pick());
      if (replica) return void pipeline(client, replica, client, () => replica.destroy());
    }
  });
  await once(server.listen(address), "listening");
  return server;
}

async function reach(port: number | undefined): Promise<Socket | undefined> {
  if (port === undefined) return undefined;
  const socket = connect({ port, host: "127.0.0.1", noDelay: true });
  return once(socket, "connect").then(
    () => socket,
    () => undefined,
  );
}
