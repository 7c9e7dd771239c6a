/** Connects the NATS client, set up to leave a silent server as soon as a silent node would be given up. */

import type { ConnectionOptions, NatsConnection } from "@nats-io/transport-node";
import type { Member } from "../node/network.ts";
import { pause } from "../node/pause.ts";

type Connect = (options: ConnectionOptions) => Promise<NatsConnection>;

const REDIAL_MS = 250;

export async function connectClient(
  connect: Connect,
  name: string,
  member: Member,
  given: ConnectionOptions,
): Promise<NatsConnection> {
  const { heartbeatTimeout, signal } = member;
  /** The addresses that have been dialled, the latest last. */
  const dialled = new Set<string>();
  const options: ConnectionOptions = {
    name,
    maxReconnectAttempts: -1,
    reconnectTimeWait: REDIAL_MS,
    // The client gives a server up when a third ping is due with two unanswered.
    pingInterval: Math.max(heartbeatTimeout / 4, 500),
    timeout: Math.max(heartbeatTimeout / 2, 2000),
    // Its own choice may be the very server that it has just lost, and dialling a silent one takes all of `timeout`.
    reconnectToServer(servers) {
      const order = [...dialled];
      const [next] = servers.toSorted((one, other) => order.indexOf(one.listen) - order.indexOf(other.listen));
      if (next === undefined || dialled.size === 0) return null;
      dialled.delete(next.listen);
      dialled.add(next.listen);
      return next;
    },
    ...given,
    // The client's own loop could never be stopped.
    waitOnFirstConnect: false,
  };
  for (;;) {
    try {
      const client = await connect(options);
      dialled.add(client.getServer());
      return client;
    } catch (error) {
      const isRefused = /Authorization|Authentication|InvalidArgument/.test(String((error as Error | undefined)?.name));
      if (given.waitOnFirstConnect !== true || isRefused) throw error;
      await pause(options.reconnectTimeWait ?? REDIAL_MS, signal);
      if (signal.aborted) throw error;
    }
  }
}
