import { types } from "node:util";

/**
 * Remembers the plain data that some values hold (objects, arrays, maps, sets, dates and binary data), and can put it
 * back in place. A copy wouldn't do: closures and other processes hold the very objects. It doesn't look inside
 * instances of other classes, such as a socket, whose insides move on whatever we do.
 */
export class Snapshot {
  private readonly undo: (() => void)[] = [];

  constructor(roots: Iterable<unknown>) {
    // A set visits what is added to it on the way, so deep data needs no recursion.
    const reached = new Set<object>();
    const reach = (value: unknown): void => {
      if (typeof value === "object" && value !== null && !types.isProxy(value)) reached.add(value);
    };
    for (const root of roots) reach(root);
    for (const value of reached) {
      const undo = remember(value, reach);
      if (undo !== undefined) this.undo.push(undo);
    }
  }

  restore(): void {
    for (const undo of this.undo) undo();
  }
}

function remember(value: object, reach: (value: unknown) => void): (() => void) | undefined {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return rememberObject(value, reach);
  if (Array.isArray(value)) return rememberArray(value, reach);
  // Through the prototypes: a subclass, or a library that freezes collections, may have methods that throw.
  if (types.isMap(value)) {
    const entries = [...Map.prototype.entries.call(value)];
    for (const entry of entries) entry.forEach(reach);
    return () => {
      Map.prototype.clear.call(value);
      for (const [key, item] of entries) Map.prototype.set.call(value, key, item);
    };
  }
  if (types.isSet(value)) {
    const items = [...Set.prototype.values.call(value)];
    items.forEach(reach);
    return () => {
      Set.prototype.clear.call(value);
      for (const item of items) Set.prototype.add.call(value, item);
    };
  }
  if (types.isDate(value)) {
    const time = value.getTime();
    return () => Date.prototype.setTime.call(value, time);
  }
  if (types.isArrayBuffer(value) && value.byteLength > 0) return rememberBytes(new Uint8Array(value));
  // Shared memory is left alone, since other threads go on writing to it.
  if (ArrayBuffer.isView(value) && value.byteLength > 0 && !types.isSharedArrayBuffer(value.buffer)) {
    return rememberBytes(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  }
}

function rememberArray(array: unknown[], reach: (value: unknown) => void): () => void {
  // Unlike `slice`, this calls no subclass's constructor.
  const items = ([] as unknown[]).concat(array);
  items.forEach(reach);
  return () => {
    // Emptying it restores its holes, but one that can't grow could never be filled again.
    if (Object.isExtensible(array)) Reflect.set(array, "length", 0);
    items.forEach((item, index) => void Reflect.set(array, index, item));
    Reflect.set(array, "length", items.length);
  };
}

function rememberObject(object: object, reach: (value: unknown) => void): () => void {
  const keys = Reflect.ownKeys(object);
  const properties = keys.map((key) => Reflect.getOwnPropertyDescriptor(object, key) as PropertyDescriptor);
  for (const { value } of properties) reach(value);
  return () => {
    const now = Reflect.ownKeys(object);
    // Deleting is what restores the order of the keys, but it makes an object slow, so only where it must.
    if (now.length !== keys.length || now.some((key, index) => key !== keys[index])) {
      for (const key of now) Reflect.deleteProperty(object, key);
    }
    for (const [index, key] of keys.entries())
      Reflect.defineProperty(object, key, properties[index] as PropertyDescriptor);
  };
}

function rememberBytes(bytes: Uint8Array): () => void {
  const copy = bytes.slice();
  return () => {
    if (bytes.length === copy.length) bytes.set(copy);
  };
}
