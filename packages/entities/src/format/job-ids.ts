/** Jobs' ids, which are UUIDs of version 7. They begin with the time, so those of one node rise. */

import { randomUUID } from "node:crypto";
import { currentRuntime } from "@beamish/actors/internal";
import { wallTime } from "@beamish/actors/util";

const IN_A_MILLISECOND = 0x1000;
/** No escaped text begins like this, so it is no user's timer. */
const OUTCOME = "\\job:";

const lastStamps = (): { time: number; count: number } => ({ time: -1, count: 0 });

export function newJobId(): string {
  const last = currentRuntime().local(lastStamps);
  const time = Math.max(Math.floor(wallTime()), last.count + 1 < IN_A_MILLISECOND ? last.time : last.time + 1);
  last.count = time === last.time ? last.count + 1 : 0;
  last.time = time;
  const digits = time.toString(16).padStart(12, "0");
  return `${digits.slice(0, 8)}-${digits.slice(8)}-${(0x7000 + last.count).toString(16)}${randomUUID().slice(18)}`;
}

export const isJobId = (text: string): boolean => /^[0-9a-f-]{36}$/.test(text);

/** A job's outcome is stored as a timer that is due at once. So a cancel or a `delete` can still withdraw it. */
export const outcomeTimer = (id: string): string => OUTCOME + id;
export const isOutcomeTimer = (name: string): boolean => name.startsWith(OUTCOME);
