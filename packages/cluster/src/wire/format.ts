/** How values are written: a tag, and then what the tag calls for. Numbers are little-endian, and lengths are varints. */

import { BeamishError } from "@beamish/actors";

/** The most bytes that one message may take on the wire. */
export const LARGEST_MESSAGE = 16 * 1024 * 1024;
export const DEEPEST_NESTING = 256;

export const Tag = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  natural: 4,
  double: 5,
  bigint: 6,
  ascii: 7,
  utf8: 8,
  /** For a string with a lone surrogate, which UTF-8 can't hold. */
  utf16: 9,
  array: 10,
  object: 11,
  bareObject: 12,
  map: 13,
  set: 14,
  date: 15,
  regExp: 16,
  binary: 17,
  error: 18,
  identity: 19,
} as const;

/** Up to this length, a loop over a string's characters is faster than a call into Node. */
export const SHORT_TEXT = 24;

/** The wire has their positions, so this list and the next may only grow at the end. */
export const BINARY_KINDS = [
  "Buffer",
  "ArrayBuffer",
  "DataView",
  "Int8Array",
  "Uint8Array",
  "Uint8ClampedArray",
  "Int16Array",
  "Uint16Array",
  "Int32Array",
  "Uint32Array",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
] as const;

export const ERROR_CLASSES = [
  Error,
  BeamishError,
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
] as const;

/** What a pid, a deferred reply or a ref is on the wire. `life` tells one run of a node from the next. */
export interface Identity {
  readonly kind: number;
  readonly node: string;
  readonly life: number;
  readonly id: number | string;
}

/** Translates the values that travel as who they are, and not as a copy. */
export interface Identities {
  identify(value: object): Identity | undefined;
  /** Throws if there can be no such thing. */
  revive(identity: Identity): unknown;
}

/** Bytes that no node of this version would have sent. */
export class Malformed extends Error {}
