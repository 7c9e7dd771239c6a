// Checks all that comes from a browser.
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";

const MAX_BODY = 16_384;

export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Any site that the user has open can send requests here, and can point a name of its own at this address. */
export function refuseOtherSites({ headers: { host = "", origin } }: IncomingMessage): void {
  const name = host.replace(/:\d+$/, "").replace(/^\[(.*)\]$/, "$1");
  if (name !== "localhost" && !isIP(name)) throw new Refusal(403, "Open this by its IP address, or as localhost.");
  if (origin !== undefined && origin !== `http://${host}`) throw new Refusal(403, "Other sites are refused.");
}

export async function readJson(request: IncomingMessage): Promise<Record<string, unknown>> {
  // Another site's form can't send this type.
  if (request.headers["content-type"]?.split(";")[0] !== "application/json") {
    throw new Refusal(415, "The body must be application/json.");
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > MAX_BODY) throw new Refusal(413, `The body may have ${MAX_BODY} bytes at most.`);
    chunks.push(chunk);
  }
  try {
    return Object(JSON.parse(Buffer.concat(chunks).toString()));
  } catch {
    throw new Refusal(400, "The body isn't JSON.");
  }
}

export function text(what: string, value: unknown, max: number): string {
  if (typeof value === "string" && value.trim() !== "" && value.length <= max) return value;
  throw new Refusal(400, `The ${what} must be text of 1 to ${max} characters.`);
}

/** An entry's number. */
export function seq(what: string, value: unknown): number {
  if ((typeof value === "string" || typeof value === "number") && /^\d{1,15}$/.test(`${value}`)) return Number(value);
  throw new Refusal(400, `The ${what} must be a whole number, 0 or more.`);
}

export function cursor(value: unknown): number | undefined {
  return value === null ? undefined : seq("cursor", value);
}
