/** Fits the two kinds of request that servers have to the observer's own. */

import type { ObserverRequest, ObserverResponse } from "../types.ts";
import { type Incoming, type Outgoing, outgoing, type Site } from "./site.ts";

async function answer(site: Site | undefined, request: Incoming): Promise<Outgoing> {
  return site?.answer(request) ?? outgoing(503, "text/plain", "The observer isn't running.");
}

export async function serveNode(
  site: Site | undefined,
  { method, url = "", headers }: ObserverRequest,
  response: ObserverResponse,
  server: "own server" | "mounted" = "mounted",
): Promise<void> {
  const [, path, search] = /^([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
  const reply = await answer(site, {
    method,
    // HTTP/2 has another name for `Host`.
    header: (name) => (headers[name] ?? (name === "host" ? headers[":authority"] : undefined))?.toString(),
    query: new URLSearchParams(search),
    path: server === "mounted" ? undefined : path,
  });
  try {
    response.writeHead(reply.status, reply.headers);
    response.end(reply.body);
  } catch {
    // The host's server has answered meanwhile, as its own timeout would.
  }
}

export async function serveFetch(site: Site | undefined, request: Request): Promise<Response> {
  const { host, searchParams } = new URL(request.url);
  const { status, headers, body } = await answer(site, {
    method: request.method,
    header: (name) => request.headers.get(name) ?? (name === "host" ? host : undefined),
    query: searchParams,
    path: undefined,
  });
  return new Response(body, { status, headers });
}
