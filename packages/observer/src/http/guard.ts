/**
 * Who may ask. Any web page that the user has open can send requests to loopback, and can point a name of its own
 * there. The token stops both, and the names are checked too, in case it leaks.
 */

import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { Refused } from "../views/dashboard.ts";

const LOOPBACK = ["127.0.0.1", "localhost", "[::1]"];

const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest();

/** As it stands in a URL. */
export function hostInUrl(host: string): string {
  return (host.includes(":") && !host.startsWith("[") ? `[${host}]` : host).toLowerCase();
}

export class Guard {
  private readonly hosts: ReadonlySet<string>;
  private readonly digest: Buffer;

  constructor(hosts: readonly string[], token: string) {
    this.hosts = new Set([...LOOPBACK, ...hosts.map(hostInUrl)]);
    this.digest = digestOf(token);
  }

  /** Throws for a request that may not be answered. Any port will do, since a tunnel may have another. */
  check({ headers }: IncomingMessage, query: URLSearchParams): void {
    const { origin, authorization } = headers;
    const host = headers.host?.toLowerCase() ?? "";
    if (!this.hosts.has(host.replace(/:\d+$/, "")))
      throw new Refused(403, "This host name isn't allowed: see `allowedHosts`.");
    if (origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`) {
      throw new Refused(403, "Requests from other sites are refused.");
    }
    const token = authorization?.startsWith("Bearer ") ? authorization.slice("Bearer ".length) : query.get("token");
    if (!timingSafeEqual(digestOf(token ?? ""), this.digest)) {
      throw new Refused(401, "The token is missing or wrong. Open the whole `url` that the observer gave.");
    }
  }
}
