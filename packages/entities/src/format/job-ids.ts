/** Jobs' ids, which are UUIDs of version 7. They begin with the time, so those of one node rise. */

import { randomUUID } from "node:crypto";
import { currentRuntime } from "@beamish/actors/internal";
import { wallTime } from "@beamish/actors/util";

const IN_A_MILLISECOND = 0x1000;
/** No escaped text begins like this, so it is no user's timer. */
const OUTCOME = "\\job:";

const lastStamps = (): { stamp: number } => ({ stamp: 0 });

export function newJobId(): string {
  const last = currentRuntime().local(lastStamps);
  last.stamp = Math.max(last.stamp + 1, Math.floor(wallTime()) * IN_A_MILLISECOND);
  const digits = last.stamp.toString(16).padStart(15, "0");
  return `${digits.slice(0, 8)}-${digits.slice(8, 12)}-7${digits.slice(12)}${randomUUID().slice(18)}`;
}

export const isJobId = (text: string): boolean => /^[0-9a-f-]{36}$/.test(text);

/** A job's outcome is stored as a timer that is due at once. So a cancel or a `delete` can still withdraw it. */
export const outcomeTimer = (id: string): string => OUTCOME + id;
export const isOutcomeTimer = (name: string): boolean => name.startsWith(OUTCOME);
