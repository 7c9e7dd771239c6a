import { type Call, type Cast, deadLetter, isCall, type Process } from "@beamish/actors/internal";
import { log, payloadField, preview, summaryOf } from "@beamish/actors/util";
import type { Code } from "./code.ts";

/** Accounts for a message that a server has no handler for. A caller is told; anything else is logged. */
export function unhandled(server: Process, message: unknown, why: string): void {
  if (!isCall(message)) {
    const fields = { ...server.logFields(), ...payloadField(message) };
    log("warn", fields, `Server ${server.describe()} dropped ${summaryOf(message)}: ${why}`);
  }
  deadLetter(server, message, "unhandled", why);
}

export function unknownRequest(server: Process, code: Code, request: Call | Cast): void {
  unhandled(server, request, whyUnknown(code, isCall(request) ? "call" : "cast"));
}

export function whyUnknown(code: Code, kind: "call" | "cast"): string {
  const table = kind === "call" ? code.calls : code.casts;
  return `${code.name} has only the ${kind}s ${preview([...table.keys()])}`;
}
