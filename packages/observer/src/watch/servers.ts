import type { Process } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { Server, supervisions } from "@beamish/otp/internal";

export function serverOf({ behaviour }: Process): Server | undefined {
  return behaviour instanceof Server ? behaviour : undefined;
}

const LONGEST_VALUE = 4000;

/** A server's state as its author lets it be seen. */
export function stateOf(server: Server): string | undefined {
  const { code, state } = server.instance;
  if (!server.instance.hasState) return undefined;
  if (code.formatState === undefined) return code.kind === "built-in" ? undefined : preview(state, LONGEST_VALUE);
  // A supervisor would describe every child, and the trees show those.
  if (supervisions.has(server.process)) return undefined;
  try {
    return preview(code.formatState(state as never), LONGEST_VALUE);
  } catch {
    // Not the error, which may hold what the hook was there to hide.
    return "[formatState threw]";
  }
}
