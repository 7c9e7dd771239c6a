/** The options of `Entities`, checked, and with their defaults. */

import { checkCount, checkDuration, checkOptions, invalid } from "@beamish/actors/util";
import type { EntitiesSpec, RetryOptions } from "../types.ts";

export const LARGEST_SIZE = 16 * 1024 * 1024;
const LARGEST_PAGE = 10_000;
export const DEFAULT_MAX_PENDING = 100_000;
/** Longer than anyone waits, and short enough that a time stays an exact integer. */
export const FOR_EVER = 1e15;

export interface Retry {
  readonly attempts: number;
  readonly min: number;
  readonly max: number;
}

export interface Settings {
  readonly idleTimeout: number;
  readonly maxLoaded: number;
  readonly maxLoadedBytes: number;
  readonly maxPending: number;
  readonly maxSize: number;
  readonly keepIds: number;
  readonly retry: RetryOptions;
  readonly turnTimeout: number | undefined;
  readonly drain: number;
  readonly lease: number;
  readonly waitForStore: number;
}

export const SETTINGS = [
  "idleTimeout",
  "maxLoaded",
  "maxLoadedBytes",
  "maxPending",
  "maxSize",
  "keepIds",
  "retry",
  "turnTimeout",
  "drain",
  "lease",
  "waitForStore",
];

export function settingsOf(where: string, spec: EntitiesSpec): Settings {
  return {
    idleTimeout: checkDuration(`${where}: idleTimeout`, spec.idleTimeout ?? 60_000),
    maxLoaded: checkCount(`${where}: maxLoaded`, spec.maxLoaded ?? 10_000, 1),
    maxLoadedBytes: checkCount(`${where}: maxLoadedBytes`, spec.maxLoadedBytes ?? 64 * 1024 * 1024, 1),
    maxPending: checkCount(`${where}: maxPending`, spec.maxPending ?? DEFAULT_MAX_PENDING, 1),
    maxSize: checkRange(`${where}: maxSize`, spec.maxSize ?? 1024 * 1024, 1, LARGEST_SIZE),
    keepIds: Math.min(checkDuration(`${where}: keepIds`, spec.keepIds ?? 86_400_000), FOR_EVER),
    ...turnOptionsOf(where, spec),
    drain: checkRange(`${where}: drain`, spec.drain ?? 3000, 0, 3_600_000),
    lease: checkRange(`${where}: lease`, spec.lease ?? 10_000, 200, 3_600_000),
    waitForStore: checkDuration(`${where}: waitForStore`, spec.waitForStore ?? 0),
  };
}

/** Those that a type can have too, in place of its `Entities`'. */
export type TurnOptions = Pick<Settings, "retry" | "turnTimeout">;

export function turnOptionsOf(
  where: string,
  { retry = {}, turnTimeout }: Pick<EntitiesSpec, keyof TurnOptions>,
): TurnOptions {
  checkOptions(`${where}: retry`, retry, ["attempts", "min", "max"]);
  const { attempts, min, max } = retry;
  if (attempts != null) checkCount(`${where}: retry.attempts`, attempts, 1);
  if (max != null) checkRange(`${where}: retry.max`, max, 0, FOR_EVER);
  if (min != null) checkRange(`${where}: retry.min`, min, 0, FOR_EVER);
  if (min != null && max != null) checkRange(`${where}: retry.max`, max, min, FOR_EVER);
  if (turnTimeout !== undefined) checkRange(`${where}: turnTimeout`, turnTimeout, 1, Infinity);
  return { retry: { attempts, min, max }, turnTimeout };
}

/** Each field is the type's own, or else the common one, or else the default, as far as the others allow. */
export function retryOf(own: RetryOptions, common: RetryOptions): Retry {
  const min = own.min ?? Math.min(common.min ?? Math.min(250, common.max ?? Infinity), own.max ?? Infinity);
  return { attempts: own.attempts ?? common.attempts ?? 8, min, max: own.max ?? Math.max(common.max ?? 60_000, min) };
}

export function checkPageLimit(what: string, limit: unknown): number {
  return checkRange(what, checkCount(what, limit ?? 100, 1), 1, LARGEST_PAGE);
}

export function checkRange(what: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && value >= least && value <= most) return value;
  throw invalid(what, `a number from ${least} to ${most}`, value);
}
