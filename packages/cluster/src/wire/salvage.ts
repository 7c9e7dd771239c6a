/** Libraries hang responses, sockets and functions on their errors. The error must arrive, with all of that which can. */

import { types } from "node:util";
import { firstOf, hasMethods, isError, preview } from "@beamish/actors/util";
import { INDEX } from "./exactness.ts";

const DEEPEST = 6;
const MOST_VALUES = 1000;

/** A copy in which only the parts for which `canTravel` is false have become text. */
export function salvage(value: unknown, canTravel: (value: unknown) => boolean): unknown {
  const ancestors: unknown[] = [];
  let valuesLeft = MOST_VALUES;

  function copy(read: () => unknown): unknown {
    const depth = ancestors.length;
    let part: unknown;
    try {
      part = read();
      if (valuesLeft-- > 0 && depth > 0 && canTravel(part)) return part;
      if (typeof part !== "object" || part === null || isError(part)) return preview(part);
      if (ancestors.includes(part)) return "[Circular]";
      if (valuesLeft <= 0 || depth >= DEEPEST) return preview(part, 80);
      ancestors.push(part);
      return copyParts(part);
    } catch {
      return preview(part);
    } finally {
      ancestors.length = depth;
    }
  }

  function copyParts(object: object): unknown {
    if (Array.isArray(object)) return copyArray(object);
    if (types.isSet(object) || types.isMap(object)) {
      const items = types.isSet(object)
        ? new Set(copyArray(firstOf(object, MOST_VALUES)) as unknown[])
        : new Map(
            firstOf(object as Map<unknown, unknown>, MOST_VALUES).map(([key, item]) => [
              copy(() => key),
              copy(() => item),
            ]),
          );
      const extras = Object.keys(object);
      return extras.length === 0 ? items : { items, ...copyFields(object, extras) };
    }
    if (Reflect.get(object, Symbol.toStringTag) === "Headers")
      return Object.fromEntries(firstOf(object as Headers, MOST_VALUES));
    if (hasMethods<{ toJSON(): unknown }>(object, ["toJSON"])) return copy(() => object.toJSON());
    // Its keys would be its bytes.
    const keys = ArrayBuffer.isView(object) ? [] : keysOf(object);
    return keys.length === 0 ? preview(object) : copyFields(object, keys);
  }

  /** The wire has no array with fields, so such a one becomes an object that can be indexed in the same way. */
  function copyArray(array: unknown[]): unknown {
    const items = Array.from({ length: Math.min(array.length, MOST_VALUES) }, (_, at) => copy(() => array[at]));
    const extras = Object.keys(array).filter((key) => !INDEX.test(key));
    return extras.length === 0 ? items : { ...items, length: items.length, ...copyFields(array, extras) };
  }

  function copyFields(object: object, keys: string[]): object {
    return Object.fromEntries(keys.slice(0, MOST_VALUES).map((key) => [key, copy(() => Reflect.get(object, key))]));
  }

  return copy(() => value);
}

function keysOf(object: object): string[] {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return Object.keys(object);
  // A socket or a request leads to all of Node's insides. Only a response among such objects has something to tell.
  if (typeof Reflect.get(object, "emit") === "function") {
    return "statusCode" in object
      ? ["statusCode", "statusMessage", "headers", "url", "body"].filter((key) => key in object)
      : [];
  }
  const keys = new Set(Object.keys(object));
  // The fields of a `Response`, and of many a class, are getters.
  for (let kind = prototype; Object.getPrototypeOf(kind) !== null; kind = Object.getPrototypeOf(kind)) {
    for (const [key, { get, enumerable }] of Object.entries(Object.getOwnPropertyDescriptors(kind))) {
      if (get !== undefined || enumerable) keys.add(key);
    }
  }
  return [...keys].filter((key) => !key.startsWith("_") && !isMethod(object, key));
}

function isMethod(object: object, key: string): boolean {
  try {
    return typeof Reflect.get(object, key) === "function";
  } catch {
    return false;
  }
}
