import { inspect } from "node:util";
import { isError } from "./kinds.ts";

/** Any value as one line of at most `limit` characters. Control characters are escaped, and it never throws. */
export function preview(value: unknown, limit = 200): string {
  try {
    const text = isError(value) ? `${value.name}: ${value.message}` : render(value, limit);
    return printable(text.length > limit ? `${text.slice(0, limit - 1)}…` : text);
  } catch {
    return `[unprintable ${typeof value}]`;
  }
}

function render(value: unknown, limit: number): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, limit));
  return inspect(value, { depth: 4, maxArrayLength: 20, maxStringLength: limit, breakLength: Infinity, compact: true });
}

const STEERS_A_TERMINAL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes whatever could break a line or steer a terminal. */
export function printable(text: string): string {
  return text.replace(STEERS_A_TERMINAL, (character) =>
    character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
