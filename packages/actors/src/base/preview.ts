import { abridge, print } from "./abridge.ts";
import { isError, isInstance } from "./kinds.ts";
import { Printable } from "./printable.ts";

/** Any value as one line of at most `limit` characters. Control characters are escaped, and it never throws. */
export function preview(value: unknown, limit = 200): string {
  try {
    return cut(render(value, limit), limit);
  } catch {
    return `[unprintable ${typeof value}]`;
  }
}

function render(value: unknown, limit: number): string {
  if (isError(value)) return `${value.name}: ${value.message}`;
  return typeof value === "string" ? JSON.stringify(value.slice(0, limit)) : print(abridge(value, limit), limit);
}

/** For a value in the wrong place, which may be a payload: of an object's fields, it shows only the names. */
export function outline(value: unknown): string {
  if (!isInstance(value, Object) || typeof value === "function" || value instanceof Printable) return preview(value);
  try {
    const keys = Object.keys(value);
    if (keys.length === 0) return preview(value);
    return Array.isArray(value) ? `an array of ${value.length}` : `an object with the keys ${preview(keys, 100)}`;
  } catch {
    return preview(value);
  }
}

/** Cuts text to size, and escapes what could break a line, or reorder the text around it. */
export function cut(text: string, limit: number): string {
  return printable(text.length > limit ? `${text.slice(0, limit - 1)}…` : text);
}

/**
 * A user's value as a field of a log entry. It is written as its preview, but stays data until then, so that pino's
 * `redact` can reach inside it, by a path such as `"*.password"`. Such values must never go into an entry's message.
 */
export function redactable(value: unknown, limit = 2000): unknown {
  if (typeof value !== "object" || value === null || isError(value)) return preview(value, limit);
  const copy = abridge(value, limit);
  if (typeof copy !== "object" || copy === null) return preview(copy, limit);
  function toJSON(this: object): string {
    // The logger calls this on its redacted clone, which has the same prototype.
    const blank = Array.isArray(copy) ? [] : Object.create(Object.getPrototypeOf(copy));
    return preview(Object.defineProperties(blank, Object.getOwnPropertyDescriptors(this)), limit);
  }
  const fields = Object.entries(copy).filter(([key]) => key !== "toJSON");
  return Object.setPrototypeOf(Object.fromEntries(fields), { toJSON });
}

const STEERS_A_TERMINAL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes whatever could break a line or steer a terminal. */
export function printable(text: string): string {
  return text.replace(STEERS_A_TERMINAL, (character) =>
    character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
