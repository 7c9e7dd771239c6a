/** A state that all reads share, and so none may change. It holds only what `decode` can make. */

import { RealDate } from "@beamish/actors/util";

const refuse = (): never => {
  throw new TypeError("A read can't change the state");
};
const blocked = (methods: readonly string[]): PropertyDescriptorMap =>
  Object.fromEntries(methods.map((method) => [method, { value: refuse }]));

const BLOCKED = new Map<object, PropertyDescriptorMap>([
  [Map.prototype, blocked(["set", "delete", "clear"])],
  [Set.prototype, blocked(["add", "delete", "clear"])],
]);
const DATE = blocked(Object.getOwnPropertyNames(RealDate.prototype).filter((name) => name.startsWith("set")));

/** Gives whether all of it could be frozen, which bytes can't. */
export function freeze(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return true;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return false;
  const guards = value instanceof RealDate ? DATE : BLOCKED.get(Object.getPrototypeOf(value));
  const items = value instanceof Map || value instanceof Set ? [...value.entries()].flat() : Object.values(value);
  let isWhole = true;
  for (const item of items) isWhole = freeze(item) && isWhole;
  Object.freeze(guards === undefined ? value : Object.defineProperties(value, guards));
  return isWhole;
}

/**
 * A copy of a reply that its caller may change. What isn't plain data is passed as it is, as a turn's reply is. `copies`
 * keeps the cycles that a handler may have made.
 */
export function thaw(value: unknown, copies = new Map<object, object>()): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const prototype = Object.getPrototypeOf(value);
  const begin = <Copy extends object>(copy: Copy): Copy => {
    copies.set(value, copy);
    return copy;
  };
  if (value instanceof RealDate && Object.isFrozen(value)) return new RealDate(value.getTime());
  if (prototype === Map.prototype) {
    const copy = begin(new Map());
    for (const [key, item] of value as Map<unknown, unknown>) copy.set(thaw(key, copies), thaw(item, copies));
    return copy;
  }
  if (prototype === Set.prototype) {
    const copy = begin(new Set());
    for (const item of value as Set<unknown>) copy.add(thaw(item, copies));
    return copy;
  }
  const isArray = Array.isArray(value);
  if (!isArray && prototype !== null && Object.getPrototypeOf(prototype) !== null) return value;
  // A spread keeps a key that is called `__proto__`, and an assignment to it then finds the copy's own.
  const copy = begin(isArray ? value.slice() : { ...value }) as Record<string, unknown>;
  for (const key of Object.keys(copy)) if (typeof copy[key] === "object") copy[key] = thaw(copy[key], copies);
  return prototype === null ? Object.setPrototypeOf(copy, null) : copy;
}
