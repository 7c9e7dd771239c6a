import { isCall, NOTHING, type Process } from "@beamish/actors/internal";
import { contentsOf, log, preview, reasonFields, redactable } from "@beamish/actors/util";
import type { Code } from "./code.ts";

/** The log fields that explain a server's crash. `message` and `state` are `NOTHING` where there is none. */
export function crashReport(code: Code, message: unknown, state: unknown): object {
  return {
    server: code.name,
    lastMessage: message === NOTHING ? undefined : redactable(contentsOf(message)),
    caller: isCall(message) ? (message.describeCaller() ?? "not known") : undefined,
    state: state === NOTHING ? undefined : shown(code, state),
  };
}

function shown({ formatState }: Code, state: unknown): unknown {
  try {
    return redactable(formatState === undefined ? state : formatState(state as never));
  } catch {
    // Neither the state nor the error: both may hold what the hook was there to hide.
    return "[formatState threw]";
  }
}

/** For a server that crashed, and was ended by something else before it could exit with that reason. */
export function logLostReason(server: Process, reason: unknown, report: object): void {
  const fields = { ...server.logFields(), ...reasonFields(reason), ...report };
  log("error", fields, `Server ${server.describe()} was already stopping with ${preview(reason)}`);
}

/** For a `ctx.fail` outside a call. */
export function warnOfFailure(server: Process, error: unknown): void {
  const text = `Server ${server.describe()} failed with no caller to tell: ${preview(error)}`;
  log("warn", { ...server.logFields(), ...reasonFields(error) }, text);
}

/** For a `ctx.fail` whose result went nowhere, so that the handler went on as if all were well. */
export function warnOfUnreturnedFailure(server: Process, task: string, error: unknown): void {
  const text = `Server ${server.describe()} called ctx.fail in ${task}, to no effect: write \`return ctx.fail(error)\``;
  log("warn", { ...server.logFields(), ...reasonFields(error) }, text);
}
