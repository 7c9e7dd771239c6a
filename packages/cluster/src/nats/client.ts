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
  let lastGood: string | undefined;
  const options: ConnectionOptions = {
    name,
    maxReconnectAttempts: -1,
    reconnectTimeWait: REDIAL_MS,
    // The client gives a server up when a third ping is due with two unanswered.
    pingInterval: Math.max(heartbeatTimeout / 4, 500),
    timeout: Math.max(heartbeatTimeout / 2, 2000),
    // Its own choice is at the end of the list, and the first time that is the very server that it has just lost.
    reconnectToServer(servers) {
      const isSame = servers.at(-1)?.listen === lastGood;
      lastGood = undefined;
      return isSame ? (servers[0] ?? null) : null;
    },
    ...given,
    // The client's own loop could never be stopped.
    waitOnFirstConnect: false,
  };
  for (;;) {
    try {
      const client = await connect(options);
      lastGood = client.getServer();
      return client;
    } catch (error) {
      const isRefused = /Authorization|Authentication|InvalidArgument/.test(String((error as Error | undefined)?.name));
      if (given.waitOnFirstConnect !== true || isRefused) throw error;
      await pause(options.reconnectTimeWait ?? REDIAL_MS, signal);
      if (signal.aborted) throw error;
    }
  }
}
