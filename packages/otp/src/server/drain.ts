/** A drain is the time between an orderly stop and `terminate`, in which a server gives the replies that it owes. */

import { type Call, deadLetter } from "@beamish/actors/internal";
import { log } from "@beamish/actors/util";
import type { Instance } from "./instance.ts";

/** Says whether there is anything to wait for. */
export function beginDrain(instance: Instance, reason: unknown): boolean {
  const { process, code } = instance;
  const calls = code.drain > 0 ? new Set(instance.followReplies(code.drain).calls) : null;
  if (!calls?.size) return false;
  const draining = { name: "draining", reason, calls } as const;
  instance.phase = draining;
  instance.owed?.waitFor(calls, code.drain, (hasTimedOut) => {
    if (instance.phase !== draining) return;
    const why = `${calls.size} deferred replies not given in ${code.drain} ms`;
    if (hasTimedOut) log("warn", process.logFields(), `Server ${process.describe()} stops with ${why}`);
    instance.phase = { name: "stopping", reason };
    process.wake();
  });
  return true;
}

/** Fails a new call if the server is draining, and says so. One that a machine had postponed isn't new. */
export function refuseInDrain({ phase, process }: Instance, call: Call): boolean {
  if (phase.name !== "draining" || call.type !== undefined || phase.calls.has(call)) return false;
  call.markNeverHandled();
  call.failWith("exited", "was refused: it is stopping", { cause: phase.reason });
  deadLetter(process, call, "exited", phase.reason);
  return true;
}
