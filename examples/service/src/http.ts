import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { defineServer } from "beamish/otp";
import { answer } from "./routes.ts";

/** Owns the listening socket. Requests don't pass through its mailbox, so they run concurrently. */
export const Http = defineServer({
  name: "Http",
  async init(port: number, { self }) {
    const server = createServer(async (request, response) => {
      const [status, body] = await answer(request);
      // A connection that was kept alive would hold up the stop.
      if (!server.listening) response.setHeader("connection", "close");
      response.writeHead(status, { "content-type": "application/json" }).end(`${JSON.stringify(body)}\n`);
    });
    // The signal frees the port even after a kill, when `terminate` doesn't run.
    await once(server.listen({ port, host: "127.0.0.1", signal: self.signal }), "listening");
    return server;
  },
  calls: {
    port: ({ state: server }) => (server.address() as AddressInfo).port,
  },
  /** Accepts no more connections, and waits until those it has are answered. */
  terminate: ({ state: server }) => once(server.close(), "close"),
});
