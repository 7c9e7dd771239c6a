/**
 * Answers a request, whichever server it came through. The page asks its questions at its own path, in the query's
 * `ask`, so a mounted observer needs one route, and needn't know what that is.
 */

import { log, reasonFields } from "@beamish/actors/util";
import type { Dashboard } from "../fleet/dashboard.ts";
import { Refused } from "../views/question.ts";
import type { Guard, Header } from "./guard.ts";
import { loadPage } from "./page.ts";

export interface Incoming {
  readonly method: string | undefined;
  readonly header: Header;
  readonly query: URLSearchParams;
  /** Undefined where the observer is mounted, and the path is its host's business. */
  readonly path: string | undefined;
}

export interface Outgoing {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

const HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cross-origin-resource-policy": "same-origin",
};

export function outgoing(status: number, type: string, body: string, more: Record<string, string> = {}): Outgoing {
  return { status, headers: { ...HEADERS, ...more, "content-type": `${type}; charset=utf-8` }, body };
}

export class Site {
  private readonly guard: Guard;
  private readonly dashboard: Dashboard;

  constructor(guard: Guard, dashboard: Dashboard) {
    this.guard = guard;
    this.dashboard = dashboard;
  }

  /** It never rejects. */
  async answer(request: Incoming): Promise<Outgoing> {
    try {
      return await this.route(request);
    } catch (error) {
      if (error instanceof Refused) return outgoing(error.status, "text/plain", error.message);
      log("error", reasonFields(error), "The observer failed to answer its page");
      return outgoing(500, "text/plain", "The observer failed: see the log.");
    }
  }

  private async route({ method, header, query, path = "/" }: Incoming): Promise<Outgoing> {
    const name = path.startsWith("/api/") ? path.slice("/api/".length) : query.get("ask");
    this.guard.check(header, query, name === null);
    // The rest of the query may go on to another node.
    query.delete("token");
    if (name === null && method === "GET" && path === "/") {
      const { html, policy } = await loadPage();
      return outgoing(200, "text/html", html, { "content-security-policy": policy });
    }
    if (name === null || (method !== "GET" && method !== "POST")) throw new Refused(404, "There is no such page.");
    const answer = await (method === "GET" ? this.dashboard.view(name, query) : this.dashboard.act(name, query));
    return outgoing(200, "application/json", JSON.stringify(answer ?? null));
  }
}
