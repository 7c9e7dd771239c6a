/** The first reply to a request with an id, as it is kept for a repeat. It is JSON with one of four fields. */

import { BeamishError, type ErrorCode } from "@beamish/actors";
import { isError } from "@beamish/actors/util";
import { decode } from "./decode.ts";
import { encode } from "./encode.ts";

export type StoredReply =
  | { readonly value: unknown }
  /** What was passed to `ctx.fail`, unless it is an error. */
  | { readonly refusal: unknown }
  | { readonly error: StoredError }
  /** The turn was committed, but its reply couldn't be stored. */
  | { readonly lost: true };

interface StoredError {
  readonly name: string;
  readonly message: string;
  readonly fields: Record<string, unknown>;
}

const ERRORS = new Map([TypeError, RangeError, SyntaxError].map((kind) => [kind.name, kind]));

export function encodeReply(value: unknown, root: string, limit: number): string {
  return `{"value":${encode(value, root, limit)}}`;
}

export function encodeReplyOrLoss(value: unknown, limit: number): string {
  try {
    return encodeReply(value, "reply", limit);
  } catch {
    return '{"lost":true}';
  }
}

/** An error keeps its name, its message, and those of its fields that can be stored, such as `code`. */
export function encodeRefusal(refusal: unknown, root: string, limit: number): string {
  if (!isError(refusal)) return `{"refusal":${encode(refusal, root, limit)}}`;
  const fields = Object.fromEntries(Object.entries(refusal).filter(([, value]) => isStorable(value, limit)));
  const error: StoredError = { name: String(refusal.name), message: String(refusal.message), fields };
  return `{"error":${encode(error, root, limit)}}`;
}

function isStorable(value: unknown, limit: number): boolean {
  try {
    encode(value, "", limit);
    return true;
  } catch {
    return false;
  }
}

export function decodeReply(text: string): StoredReply {
  const reply = decode(text) as StoredReply;
  if (["value", "refusal", "error", "lost"].some((field) => field in reply)) return reply;
  throw new SyntaxError("it is no reply");
}

export function reviveError({ name, message, fields }: StoredError): Error {
  const kind = ERRORS.get(name) ?? Error;
  const error = name === "BeamishError" ? new BeamishError(fields.code as ErrorCode, message) : new kind(message);
  if (error.name !== name) Object.defineProperty(error, "name", { value: name, writable: true, configurable: true });
  return Object.defineProperties(error, Object.getOwnPropertyDescriptors(fields));
}
