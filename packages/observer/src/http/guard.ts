/**
 * Who may ask. Any web page that the user has open can send requests to loopback, and can point a name of its own
 * there. The token stops both, and the names are checked too, in case it leaks.
 *
 * Behind a login there may be no token, and the browser adds the login's cookie to another site's requests too. Then
 * data and actions need a header, which that site can send only with an `Origin` that gives it away.
 */

import { createHash, timingSafeEqual } from "node:crypto";
import { PAGE_HEADER } from "../protocol.ts";
import { Refused } from "../views/question.ts";

const LOOPBACK = ["127.0.0.1", "localhost", "[::1]"];

const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest();

/** As it stands in a URL. */
export function hostInUrl(host: string): string {
  return (host.includes(":") && !host.startsWith("[") ? `[${host}]` : host).toLowerCase();
}

export type Header = (name: string) => string | undefined;

export class Guard {
  private readonly hosts: ReadonlySet<string>;
  private readonly digest: Buffer | undefined;

  constructor(hosts: readonly string[], token: string | false) {
    this.hosts = new Set([...LOOPBACK, ...hosts.map(hostInUrl)]);
    this.digest = token === false ? undefined : digestOf(token);
  }

  /** Throws for a request that may not be answered. The page itself holds no data, so any site may link to it. */
  check(header: Header, query: URLSearchParams, isForPage: boolean): void {
    const host = header("host")?.toLowerCase() ?? "";
    if (!this.allows(host)) throw new Refused(403, "This host name isn't allowed: see `allowedHosts`.");
    const isUnmarked = this.digest === undefined && !isForPage && header(PAGE_HEADER) === undefined;
    if (isUnmarked || !this.isOwnOrigin(header, host)) throw new Refused(403, "Requests from other sites are refused.");
    if (this.digest === undefined) return;
    const bearer = /^Bearer (.*)/.exec(header("authorization") ?? "")?.[1];
    // A proxy's login may have taken `Authorization` for itself.
    const given = [header(PAGE_HEADER), bearer, query.get("token")];
    if (!given.some((token) => timingSafeEqual(digestOf(token ?? ""), this.digest as Buffer))) {
      const advice = "Open the whole `url` that the observer gave, or for one that is mounted, see its `token` option";
      throw new Refused(401, `The token is missing or wrong. ${advice}.`);
    }
  }

  /** Any port will do, since a tunnel may have another. */
  private allows(host: string): boolean {
    return this.hosts.has(host.replace(/:\d+$/, ""));
  }

  private isOwnOrigin(header: Header, host: string): boolean {
    const origin = header("origin");
    if (origin === undefined || origin === `http://${host}` || origin === `https://${host}`) return true;
    // A proxy may have rewritten `Host`. Then the browser's word must do, which no script can set.
    return header("sec-fetch-site") === "same-origin" && this.allows(origin.replace(/^https?:\/\//, ""));
  }
}
