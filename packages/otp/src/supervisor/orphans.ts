/** _Orphans_ are the children that a killed supervisor left. They may still hold names that their replacements need. */

import { exited, type Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";

export const orphansOf = new WeakMap<Process, readonly Process[]>();

/** Returns once a process has exited, and so have its orphans, and theirs. */
export function* untilGone(process: Process): Steps {
  if (!process.exited) yield* exited(process);
  for (const orphan of orphansOf.get(process) ?? []) yield* untilGone(orphan);
  orphansOf.delete(process);
}
