/** What a copy would lose of a value. The encoder refuses such a value, so that nothing is stripped in silence. */

import { isDeepStrictEqual, types } from "node:util";
import { isFakeDate } from "@beamish/actors/util";

export const INDEX = /^(0|[1-9]\d*)$/;

/** The name of its class, unless that is the built-in one itself, of this realm or another. */
export function subclassOf(value: object): string | undefined {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null) return "no class";
  // A built-in's prototype is just above Object's, and a typed array's one further.
  let above = Object.getPrototypeOf(prototype);
  if (types.isTypedArray(value) && above !== null) above = Object.getPrototypeOf(above);
  const isBuiltIn = above !== null && Object.getPrototypeOf(above) === null;
  if (isBuiltIn || prototype === Buffer.prototype || isFakeDate(value)) return undefined;
  return String(prototype.constructor?.name || "a class");
}

export function symbolKeyOf(value: object): symbol | undefined {
  const keys = Object.getOwnPropertySymbols(value);
  return keys.length === 0 ? undefined : keys.find((key) => Object.prototype.propertyIsEnumerable.call(value, key));
}

/** An enumerable field of an array, a collection, a date or binary data, besides its items. */
export function extraFieldOf(value: object): PropertyKey | undefined {
  const hasItems = Array.isArray(value) || types.isTypedArray(value);
  if (hasItems && hasOnlyItems(value)) return symbolKeyOf(value);
  return Object.keys(value).find((key) => !hasItems || !INDEX.test(key)) ?? symbolKeyOf(value);
}

/** Without listing the keys, which would make a string of each index. */
function hasOnlyItems(value: unknown[] | NodeJS.TypedArray): boolean {
  // A hole could make up for a field in the count.
  if (Array.isArray(value)) return !value.includes(undefined) && Object.values(value).length === value.length;
  return isDeepStrictEqual(value, value.subarray());
}
