/** How a node that joins gets its name, on any transport. */

import { BeamishError } from "@beamish/actors";
import { preview, realNow } from "@beamish/actors/util";
import { pause } from "./pause.ts";

/** How long a holder that the server doesn't know is given to reconnect. */
const RECONNECTING_MS = 1000;
const BETWEEN_TRIES_MS = 100;

/** A node is `present` if it shows a sign of life, `absent` if the server doesn't know it, and otherwise `silent`. */
export type Presence = "present" | "absent" | "silent";

export interface NameContest {
  /** Takes the name if it is free, its lease has run out, or the claim `gone` still holds it. */
  acquire(gone: string | undefined): Promise<boolean>;
  /** The claim that holds the name, if one is known. */
  holder(): Promise<{ readonly id: string; readonly presence: Presence } | undefined>;
}

/**
 * A holder that is present keeps its name. One that is absent has crashed, unless it is only reconnecting, so it gets a
 * moment for that. One that is silent keeps the name until its lease runs out.
 */
export async function claimName(name: string, contest: NameContest, signal: AbortSignal): Promise<void> {
  let absent: { id: string; since: number } | undefined;
  while (!(await contest.acquire(absent && realNow() - absent.since >= RECONNECTING_MS ? absent.id : undefined))) {
    const holder = await contest.holder();
    if (holder?.presence === "present") {
      throw new BeamishError("name_taken", `startNode: another node is running as ${preview(name)}`);
    }
    if (holder?.presence !== "absent") absent = undefined;
    else if (absent?.id !== holder.id) absent = { id: holder.id, since: realNow() };
    await pause(BETWEEN_TRIES_MS, signal);
  }
}

/** The lease on a node's name outlasts the node's patience with others, and also a short hold-up. */
export function nameLeaseFor(heartbeatTimeout: number): number {
  return Math.max(heartbeatTimeout, 4000);
}

export function nameLost(name: string): BeamishError {
  return new BeamishError("name_taken", `Another node took the name ${preview(name)}`);
}
