import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { BeamishError } from "beamish";
import { defineServer } from "beamish/otp";
import { Refusal, refuseOtherSites } from "./input.ts";
import { routes } from "./routes.ts";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

const HEADERS = new Map([
  ["cache-control", "no-store"],
  ["content-security-policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"],
  ["x-content-type-options", "nosniff"],
]);

type Files = ReadonlyMap<string, { type: string; body: Buffer }>;

/** Serves the routes, and the page in `folder`. Requests don't pass through its mailbox, so they run side by side. */
export const Http = defineServer({
  name: "Http",
  async init(folder: string, { self }) {
    const files = readPage(folder);
    const server = createServer((request, response) => {
      answer(request, response, files).catch((error) => fail(response, error));
    });
    // Streams never end by themselves. Their browsers will reconnect to another replica.
    self.signal.addEventListener("abort", () => server.close().closeAllConnections());
    await once(server.listen(0, "127.0.0.1"), "listening");
    return (server.address() as AddressInfo).port;
  },
  calls: { port: (ctx) => ctx.state },
});

function readPage(folder: string): Files {
  const files = new Map<string, { type: string; body: Buffer }>();
  for (const name of readdirSync(folder)) {
    const type = TYPES[extname(name)];
    if (type)
      files.set(name === "index.html" ? "GET /" : `GET /${name}`, { type, body: readFileSync(join(folder, name)) });
  }
  return files;
}

async function answer(request: IncomingMessage, response: ServerResponse, files: Files): Promise<void> {
  response.setHeaders(HEADERS);
  refuseOtherSites(request);
  const [path, ...query] = (request.url ?? "").split("?");
  const target = `${request.method} ${path}`;
  const file = files.get(target);
  if (file) return send(response, 200, file.type, file.body);
  const route = routes[target];
  if (!route) throw new Refusal(404, "There is nothing here.");
  const result = await route(new URLSearchParams(query.join("?")), request, response);
  if (!response.headersSent) send(response, 200, "application/json", JSON.stringify(result));
}

function fail(response: ServerResponse, error: Error & { code?: string }): void {
  const status = statusOf(error);
  if (status === 500 && !response.destroyed) console.error(error);
  if (response.headersSent) return void response.destroy();
  // The rest of the request may be unread.
  response.setHeader("connection", "close");
  send(response, status, "text/plain", status < 500 ? error.message : "The room can't be reached.");
}

/** The page tries again after a 503. */
function statusOf(error: Error & { code?: string }): number {
  if (error instanceof Refusal) return error.status;
  if (error.code === "busy") return 429;
  if (!(error instanceof BeamishError)) return 500;
  if (error.code === "invalid_argument") return 400;
  return ["timeout", "unavailable", "overloaded", "noproc"].includes(error.code) ? 503 : 500;
}

function send(response: ServerResponse, status: number, type: string, body: string | Buffer): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8` }).end(body);
}
