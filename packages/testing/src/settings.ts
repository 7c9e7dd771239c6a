import type { ProcessInfo } from "@beamish/actors";
import {
  checkBoolean,
  checkCount,
  checkDuration,
  checkFunction,
  checkName,
  checkOptions,
  invalid,
} from "@beamish/actors/util";
import type { SimulateOptions } from "./types.ts";

const OPTIONS = ["seed", "kill", "maxKills", "allowCrashes", "maxSteps", "ioTimeout"];

/** Options, checked and with their defaults. */
export interface Settings {
  readonly seed: number;
  readonly isVictim: ((process: ProcessInfo) => boolean) | null;
  readonly maxKills: number;
  readonly allowCrashes: boolean;
  readonly maxSteps: number;
  readonly ioTimeout: number;
}

export function settingsOf(where: string, scenario: unknown, options: SimulateOptions, more: string[] = []): Settings {
  checkFunction(`${where}: the scenario`, scenario);
  checkOptions(where, options, [...OPTIONS, ...more]);
  const { seed = 0, kill, maxKills = 1, allowCrashes = false, maxSteps = 100_000, ioTimeout = 3000 } = options;
  if (!Number.isSafeInteger(seed) || seed < 0)
    throw invalid(`${where}: seed`, "a whole number from 0 to 2⁵³ - 1", seed);
  return {
    seed,
    isVictim: kill === undefined ? null : victimsOf(`${where}: kill`, kill),
    maxKills: checkCount(`${where}: maxKills`, maxKills, 1),
    allowCrashes: checkBoolean(`${where}: allowCrashes`, allowCrashes),
    maxSteps: checkCount(`${where}: maxSteps`, maxSteps, 1),
    ioTimeout: checkDuration(`${where}: ioTimeout`, ioTimeout),
  };
}

function victimsOf(what: string, kill: NonNullable<SimulateOptions["kill"]>): Settings["isVictim"] {
  if (typeof kill === "function") return kill;
  if (!Array.isArray(kill)) throw invalid(what, "a list of names and labels, or a predicate", kill);
  const chosen = new Set<string | undefined>(kill.map((name) => String(checkName(`${what}: each name`, name))));
  return ({ name, label }) => chosen.has(name) || chosen.has(label);
}
