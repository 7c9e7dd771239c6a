import { parseArgs } from "node:util";
import { columns, count } from "./text.ts";

/** A mistake on the command line: it is reported in one line, with exit status 2. */
export class UsageError extends Error {}

export interface Flag<T> {
  help: string;
  fallback: T;
  /** Absent for a switch. `parse` gives `undefined` for text that isn't what was `expected`. */
  value?: { placeholder: string; expected: string; parse(text: string): T | undefined };
}

export type Flags = Record<string, Flag<unknown>>;
export type Values<F extends Flags> = { [Name in keyof F]: F[Name]["fallback"] };

export function toggle(help: string): Flag<boolean> {
  return { help, fallback: false };
}

export function integer<Fallback extends number | undefined>(
  placeholder: string,
  help: string,
  { fallback, min, max }: { fallback: Fallback; min: number; max: number },
): Flag<number | Fallback> {
  function parse(text: string): number | undefined {
    const value = decimal(text);
    return Number.isInteger(value) && value >= min && value <= max ? value : undefined;
  }
  const expected = `a whole number from ${count(min)} to ${count(max)}`;
  return { help, fallback, value: { placeholder, expected, parse } };
}

export function text(placeholder: string, help: string, expected: string): Flag<string | undefined> {
  const parse = (given: string): string | undefined => (given === "" || given.startsWith("-") ? undefined : given);
  return { help, fallback: undefined, value: { placeholder, expected, parse } };
}

export function share(help: string): Flag<number> {
  const parse = (text: string): number | undefined => (decimal(text) <= 1 ? decimal(text) : undefined);
  return { help, fallback: 0, value: { placeholder: "P", expected: "a number from 0 to 1", parse } };
}

/** Reads 1000000, 1_000_000, 1,000,000, 1e6 and 0.5. `Number` alone would also take "" and "0x10". */
function decimal(text: string): number {
  const digits = /^[1-9]\d{0,2}([,_]\d{3})+$/.test(text) ? text.replace(/[,_]/g, "") : text;
  return /^(\d+|\d*\.\d+)(e-?\d+)?$/.test(digits) ? Number(digits) : Number.NaN;
}

export function parseFlags<F extends Flags>(flags: F, args: string[]): { values: Values<F>; operands: string[] } {
  const entries = Object.entries(flags);
  const options = Object.fromEntries(
    entries.map(([name, flag]) => [name, { type: flag.value ? "string" : "boolean" } as const]),
  );
  const values = Object.fromEntries(entries.map(([name, flag]) => [name, flag.fallback]));
  // Node's strict mode words its errors over several lines, so the tokens are checked here.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const flag = Object.hasOwn(flags, token.name) ? flags[token.name] : undefined;
    if (!flag) throw new UsageError(`unknown flag ${token.rawName}; --help lists the flags`);
    values[token.name] = read(flag, token.rawName, token.value);
  }
  return { values: values as Values<F>, operands: positionals };
}

function read({ value }: Flag<unknown>, name: string, text: string | undefined): unknown {
  if (!value) {
    if (text !== undefined) throw new UsageError(`${name} takes no value, got "${text}"`);
    return true;
  }
  const parsed = text === undefined ? undefined : value.parse(text);
  if (parsed !== undefined) return parsed;
  throw new UsageError(`${name} expects ${value.expected}, got ${text === undefined ? "nothing" : `"${text}"`}`);
}

export function describeFlags(flags: Flags): string[] {
  return columns(
    Object.entries(flags).map(([name, { help, fallback, value }]) => [
      value ? `--${name} ${value.placeholder}` : `--${name}`,
      typeof fallback === "number" ? `${help} (default ${count(fallback)})` : help,
    ]),
  );
}
