import { Call, type Cast, deadLetter, log, type Process, preview, summaryOf } from "@beamish/actors/internal";
import type { Code } from "./code.ts";

/** Accounts for a message that a server has no handler for. A caller is told; anything else is logged. */
export function unhandled(server: Process, message: unknown, why: string): void {
  if (!(message instanceof Call)) {
    log("warn", server.logFields(), `Server ${server.describe()} dropped ${summaryOf(message)}: ${why}`);
  }
  deadLetter(server, message, "unhandled", why);
}

export function unknownRequest(server: Process, code: Code, request: Call | Cast): void {
  const kind = request instanceof Call ? "calls" : "casts";
  unhandled(server, request, `${code.name} has only the ${kind} ${preview([...code[kind].keys()])}`);
}
