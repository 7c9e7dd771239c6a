/** The options of `Entities`, checked, and with their defaults. */

import { checkCount, checkDuration, checkOptions, invalid } from "@beamish/actors/util";
import type { EntitiesSpec } from "../types.ts";

export const LARGEST_SIZE = 16 * 1024 * 1024;
export const DEFAULT_MAX_PENDING = 100_000;
/** Longer than anyone waits, and short enough that a time stays an exact integer. */
export const FOR_EVER = 1e15;

export interface Settings {
  readonly idleTimeout: number;
  readonly maxLoaded: number;
  readonly maxPending: number;
  readonly maxSize: number;
  readonly keepIds: number;
  readonly retry: { readonly attempts: number; readonly min: number; readonly max: number };
  readonly drain: number;
  readonly lease: number;
}

export const SETTINGS = ["idleTimeout", "maxLoaded", "maxPending", "maxSize", "keepIds", "retry", "drain", "lease"];

export function settingsOf(where: string, spec: EntitiesSpec): Settings {
  const { retry = {} } = spec;
  checkOptions(`${where}: retry`, retry, ["attempts", "min", "max"]);
  const min = checkRange(`${where}: retry.min`, retry.min ?? Math.min(250, retry.max ?? Infinity), 0, FOR_EVER);
  return {
    idleTimeout: checkDuration(`${where}: idleTimeout`, spec.idleTimeout ?? 60_000),
    maxLoaded: checkCount(`${where}: maxLoaded`, spec.maxLoaded ?? 10_000, 1),
    maxPending: checkCount(`${where}: maxPending`, spec.maxPending ?? DEFAULT_MAX_PENDING, 1),
    maxSize: checkRange(`${where}: maxSize`, spec.maxSize ?? 1024 * 1024, 1, LARGEST_SIZE),
    keepIds: Math.min(checkDuration(`${where}: keepIds`, spec.keepIds ?? 86_400_000), FOR_EVER),
    retry: {
      attempts: checkCount(`${where}: retry.attempts`, retry.attempts ?? 8, 1),
      min,
      max: checkRange(`${where}: retry.max`, retry.max ?? Math.max(60_000, min), min, FOR_EVER),
    },
    drain: checkRange(`${where}: drain`, spec.drain ?? 3000, 0, 3_600_000),
    lease: checkRange(`${where}: lease`, spec.lease ?? 10_000, 200, 3_600_000),
  };
}

export function checkRange(what: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && value >= least && value <= most) return value;
  throw invalid(what, `a number from ${least} to ${most}`, value);
}
