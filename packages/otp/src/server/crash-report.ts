import { Call, contentsOf, NOTHING, preview } from "@beamish/actors/internal";
import type { Code } from "./code.ts";

const LONGEST_FIELD = 2000;

/** The log fields that explain a server's crash. `message` and `state` are `NOTHING` where there is none. */
export function crashReport(code: Code, message: unknown, state: unknown): object {
  return {
    server: code.name,
    lastMessage: message === NOTHING ? undefined : preview(contentsOf(message), LONGEST_FIELD),
    caller: message instanceof Call ? (message.caller?.describe() ?? "not known") : undefined,
    state: state === NOTHING ? undefined : shown(code, state),
  };
}

function shown({ formatState }: Code, state: unknown): string {
  try {
    return preview(formatState === undefined ? state : formatState(state as never), LONGEST_FIELD);
  } catch {
    // Neither the state nor the error: both may hold what the hook was there to hide.
    return "[formatState threw]";
  }
}
