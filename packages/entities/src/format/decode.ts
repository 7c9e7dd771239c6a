/** Reads what `encode` wrote. Someone may have edited the row, so it throws for anything that it can't be sure of. */

import { preview } from "@beamish/actors/util";
import { parseJson } from "./parse.ts";
import { unescapeText } from "./text.ts";

export const TAG = "$beamish";

type Revive = (item: unknown) => unknown;

export function decode(text: string): unknown {
  const value = parseJson(text);
  return text.includes(TAG) ? revive(value) : value;
}

function revive(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const record = value as Record<string, unknown>;
  if (Object.hasOwn(record, TAG)) return reviveTagged(record[TAG], record.value, revive);
  for (const key of Object.keys(record)) record[key] = revive(record[key]);
  return record;
}

/** `revive` is for the items of a container. */
export function reviveTagged(kind: unknown, value: unknown, revive: Revive): unknown {
  switch (kind) {
    case "undefined":
      return undefined;
    case "string":
      return unescapeText(textOf(value));
    case "number":
      return Number(textOf(value, /^(NaN|-?Infinity|-0)$/));
    case "bigint":
      return BigInt(textOf(value, /^-?\d+$/));
    case "Date":
      return value === null ? new Date(Number.NaN) : dateOf(textOf(value));
    case "Buffer":
      return Buffer.from(bytesOf(value).buffer);
    case "Uint8Array":
      return bytesOf(value);
    case "ArrayBuffer":
      return bytesOf(value).buffer;
    case "Set":
      return new Set(listOf(value).map(revive));
    case "Map":
      return new Map(entriesOf(value, revive));
    case "object":
      return Object.fromEntries(entriesOf(value, revive));
    case "dictionary":
      return Object.setPrototypeOf(Object.fromEntries(entriesOf(value, revive)), null);
    default:
      throw new SyntaxError(`${TAG} has the unknown kind ${preview(kind, 40)}`);
  }
}

function textOf(value: unknown, pattern?: RegExp): string {
  if (typeof value === "string" && pattern?.test(value) !== false) return value;
  throw malformed();
}

function dateOf(text: string): Date {
  const date = new Date(text);
  if (Number.isNaN(date.getTime())) throw malformed();
  return date;
}

/** A copy, since a small `Buffer` shares its memory with others. */
function bytesOf(value: unknown): Uint8Array {
  return new Uint8Array(Buffer.from(textOf(value, /^[A-Za-z0-9+/=]*$/), "base64"));
}

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw malformed();
}

function entriesOf(value: unknown, revive: Revive): [string, unknown][] {
  return listOf(value).map((entry) => {
    const pair = listOf(entry);
    if (pair.length !== 2) throw malformed();
    return [revive(pair[0]) as string, revive(pair[1])];
  });
}

function malformed(): SyntaxError {
  return new SyntaxError(`a value with ${TAG} is malformed`);
}
