import { once } from "node:events";
import { createServer, type Server as HttpServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { serveNode } from "./mount.ts";
import type { Site } from "./site.ts";

/** With one bounded answer for each, this limits what slow readers can make it hold. */
const MOST_CONNECTIONS = 32;
const SILENCE_MS = 10_000;

/** The observer's own HTTP server. */
export class Listener {
  private readonly server: HttpServer;
  private readonly site: Site;
  /** Those whose last answer has yet to be sent. */
  private readonly answering = new WeakSet<Socket>();

  constructor(site: Site, onError: (error: Error) => void) {
    this.site = site;
    this.server = createServer((request, response) => void this.serve(request, response)).setTimeout(SILENCE_MS);
    this.server.maxConnections = MOST_CONNECTIONS;
    this.server.once("listening", () => this.server.on("error", onError));
  }

  /** Gives the port. */
  async listen(host: string, port: number, signal: AbortSignal): Promise<number> {
    await once(this.server.listen({ host, port, signal }), "listening");
    return (this.server.address() as AddressInfo).port;
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { socket } = request;
    // No browser asks again before it has its answer, and one that did could have any number of them queued here.
    if (this.answering.has(socket)) return void socket.destroy();
    this.answering.add(socket);
    response.once("finish", () => this.answering.delete(socket));
    await serveNode(this.site, request, response, "own server");
  }
}
