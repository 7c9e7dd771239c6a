/** Checks on what users pass in. `what` names the function and the argument, as in `"sleep: ms"`. */

import { BeamishError } from "./errors.ts";
import { hasMethods } from "./kinds.ts";
import { preview } from "./preview.ts";

export function invalid(what: string, expected: string, got: unknown): BeamishError {
  return new BeamishError("invalid_argument", `${what} must be ${expected}, but got ${preview(got)}`);
}

export function isDuration(value: unknown): value is number {
  return typeof value === "number" && value >= 0;
}

export function checkDuration(what: string, value: unknown): number {
  if (isDuration(value)) return value;
  throw invalid(what, "a number of milliseconds from 0 to Infinity", value);
}

/** For a delay or a timeout. One that is negative is a time in the past, which is now. */
export function checkDelay(what: string, value: unknown): number {
  if (typeof value === "number" && !Number.isNaN(value)) return Math.max(value, 0);
  throw invalid(what, "a number of milliseconds", value);
}

/** By its members, since test environments bring an `AbortSignal` class of their own. */
export function checkSignal(what: string, value: unknown): AbortSignal | undefined {
  if (value === undefined) return undefined;
  if (hasMethods<AbortSignal>(value, ["addEventListener"]) && typeof value.aborted === "boolean") return value;
  throw invalid(what, "an AbortSignal", value);
}

export function checkCount(what: string, value: unknown, least: number): number {
  if ((Number.isInteger(value) || value === Infinity) && (value as number) >= least) return value as number;
  throw invalid(what, `a whole number of at least ${least}`, value);
}

export function checkText(what: string, value: unknown): string {
  if (typeof value === "string" && value !== "") return value;
  throw invalid(what, "a non-empty string", value);
}

export function checkBoolean(what: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw invalid(what, "true or false", value);
}

export function checkFunction<F>(what: string, value: F): F {
  if (typeof value === "function") return value;
  throw invalid(what, "a function", value);
}

export function checkChoice<T extends string>(what: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalid(what, `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`, value);
}

export function checkObject(what: string, value: unknown): void {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw invalid(what, "an object", value);
}

/** Refuses unknown keys, so that a misspelt option isn't silently ignored. */
export function checkOptions(where: string, options: unknown, known: readonly string[]): void {
  checkObject(`${where}: options`, options);
  for (const key of Object.keys(options as object)) {
    if (known.includes(key)) continue;
    throw new BeamishError(
      "invalid_argument",
      `${where}: unknown option ${preview(key)}; expected ${known.join(", ")}`,
    );
  }
}

/** Checks `{ timeout, signal }`, and gives the timeout. Receives come through here, so a lone one builds no strings. */
export function timeoutOf(where: string, options: unknown, fallback: number): number {
  if (options === undefined) return fallback;
  if (isPlainTimeout(options)) return options.timeout;
  checkOptions(where, options, ["timeout", "signal"]);
  const { timeout = fallback, signal } = options as { timeout?: unknown; signal?: unknown };
  checkSignal(`${where}: signal`, signal);
  return checkDelay(`${where}: timeout`, timeout);
}

/** Whether these options are a valid `timeout` and nothing else. */
export function isPlainTimeout(options: unknown): options is { timeout: number } {
  if (typeof options !== "object" || options === null) return false;
  for (const key in options) if (key !== "timeout") return false;
  return isDuration((options as { timeout?: unknown }).timeout);
}
