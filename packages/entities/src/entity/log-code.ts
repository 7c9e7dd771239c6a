import { BeamishError } from "@beamish/actors";
import { checkCount, checkOptions, invalid } from "@beamish/actors/util";
import type { LogSpec } from "../log-types.ts";
import { checkRange } from "./settings.ts";

/** The inside of a `LogDefinition`. */
export class LogCode {
  readonly maxEntries: number;
  readonly maxAge: number;

  constructor(spec: LogSpec) {
    checkOptions("defineLog", spec, ["maxEntries", "maxAge"]);
    this.maxEntries = checkCount("defineLog: maxEntries", spec.maxEntries ?? Infinity, 1);
    this.maxAge = checkRange("defineLog: maxAge", spec.maxAge ?? Infinity, 1, Infinity);
  }
}

export function logCodeOf(where: string, log: unknown): LogCode | null {
  if (log === undefined || log instanceof LogCode) return log ?? null;
  throw invalid(`${where}: log`, "what defineLog returned", log);
}

export function checkHasLog(where: string, code: { name: string; own: { log: LogCode | null } }): void {
  if (code.own.log !== null) return;
  throw new BeamishError("invalid_argument", `${where}: ${code.name} has no log. Give it \`log: defineLog()\``);
}
