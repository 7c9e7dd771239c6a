import { once } from "node:events";
import { createServer, type Server as HttpServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { log, reasonFields } from "@beamish/actors/util";
import { type Dashboard, Refused } from "../views/dashboard.ts";
import type { Guard } from "./guard.ts";
import { loadPage } from "./page.ts";

/** With one bounded answer for each, this limits what slow readers can make it hold. */
const MOST_CONNECTIONS = 32;
const SILENCE_MS = 10_000;

const HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cross-origin-resource-policy": "same-origin",
};

/** The observer's HTTP server. */
export class Listener {
  private readonly server: HttpServer;
  private readonly guard: Guard;
  private readonly dashboard: Dashboard;
  /** Those whose last answer has yet to be sent. */
  private readonly answering = new WeakSet<Socket>();

  constructor(guard: Guard, dashboard: Dashboard, onError: (error: Error) => void) {
    this.guard = guard;
    this.dashboard = dashboard;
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
    try {
      await this.route(request, response);
    } catch (error) {
      if (!(error instanceof Refused)) log("error", reasonFields(error), "The observer failed to answer its page");
      const { status, message } =
        error instanceof Refused ? error : { status: 500, message: "The observer failed: see the log." };
      send(response, status, "text/plain", message);
    }
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, path = "", search] = /^([^?]*)(?:\?(.*))?$/s.exec(request.url ?? "") ?? [];
    const query = new URLSearchParams(search);
    this.guard.check(request, query);
    const name = path.startsWith("/api/") ? path.slice("/api/".length) : undefined;
    if (request.method === "GET" && path === "/") {
      const { html, policy } = await loadPage();
      send(response.setHeader("content-security-policy", policy), 200, "text/html", html);
    } else if (request.method === "GET" && name !== undefined) {
      send(response, 200, "application/json", JSON.stringify(this.dashboard.view(name, query)));
    } else if (request.method === "POST" && name !== undefined) {
      this.dashboard.act(name, query);
      send(response, 200, "application/json", "null");
    } else throw new Refused(404, "There is no such page.");
  }
}

function send(response: ServerResponse, status: number, type: string, body: string | Buffer): void {
  response.writeHead(status, { ...HEADERS, "content-type": `${type}; charset=utf-8` }).end(body);
}
