/** Libraries hang responses, sockets and functions on their errors. The error must arrive, with all of that which can. */

import { types } from "node:util";
import { hasMethods, isError, preview } from "@beamish/actors/util";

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
    if (Array.isArray(object)) return Array.from(object.slice(0, MOST_VALUES), (item) => copy(() => item));
    if (types.isSet(object)) return new Set(copyParts(firstOf(object)) as unknown[]);
    if (types.isMap(object)) return new Map(firstOf(object).map(([key, item]) => [copy(() => key), copy(() => item)]));
    if (Reflect.get(object, Symbol.toStringTag) === "Headers") return Object.fromEntries(firstOf(object as Headers));
    if (hasMethods<{ toJSON(): unknown }>(object, ["toJSON"])) return copy(() => object.toJSON());
    const keys = keysOf(object).slice(0, MOST_VALUES);
    if (keys.length === 0) return preview(object);
    return Object.fromEntries(keys.map((key) => [key, copy(() => Reflect.get(object, key))]));
  }

  return copy(() => value);
}

function firstOf<T>(items: Iterable<T>): T[] {
  return [...items].slice(0, MOST_VALUES);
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
  // With those that it inherits: the fields of a `Response` are getters on its class.
  const keys: string[] = [];
  for (const key in object) if (!key.startsWith("_") && typeof Reflect.get(object, key) !== "function") keys.push(key);
  return keys;
}
