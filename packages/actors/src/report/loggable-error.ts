/** Errors carry anything: a response body as their message, a socket as a field, a getter that throws. */

import { types } from "node:util";
import { isHuge } from "../base/abridge.ts";
import { isError } from "../base/kinds.ts";
import { preview } from "../base/preview.ts";

const LONGEST_TEXT = 8000;
const MOST_CHARACTERS = 32_000;
const MOST_VALUES = 500;
const DEEPEST = 8;
const HIDDEN_FIELDS = ["name", "message", "stack", "cause", "errors"];

/** The error itself if a logger can print it briefly and safely, and otherwise a copy that it can. */
export function loggableError(error: Error): unknown {
  const copier = new Copier();
  const copy = copier.copy(() => error, 0);
  return copier.isExact ? error : copy;
}

class Copier {
  isExact = true;
  private charactersLeft = MOST_CHARACTERS;
  private valuesLeft = MOST_VALUES;
  private readonly ancestors: object[] = [];

  copy(read: () => unknown, depth: number): unknown {
    const { ancestors } = this;
    this.valuesLeft--;
    try {
      const value = read();
      if (typeof value === "string") return this.text(value);
      if (typeof value === "bigint" && isHuge(value)) return this.instead(preview(value));
      if (typeof value !== "object" || value === null) return value;
      if (ancestors.includes(value)) return "[Circular]";
      if (depth > DEEPEST) return this.instead("[too deep]");
      ancestors.push(value);
      return this.object(value, depth);
    } catch {
      return this.instead("[unreadable]");
    } finally {
      ancestors.length = depth;
    }
  }

  private instead(text: string): string {
    this.isExact = false;
    return text;
  }

  /** Both ends are kept: a stack has the message at its start, and the frames at its end. */
  private text(text: string): string {
    const room = Math.min(LONGEST_TEXT, Math.max(this.charactersLeft, 200));
    this.charactersLeft -= Math.min(text.length, room);
    if (this.charactersLeft < 0) this.valuesLeft = 0;
    if (text.length <= room) return text;
    return this.instead(`${text.slice(0, room / 2)}… ${text.length - room} characters …${text.slice(-room / 2)}`);
  }

  private object(value: object, depth: number): unknown {
    if (isError(value)) return this.error(value, depth);
    if (types.isStringObject(value)) return this.text(String(value));
    if (ArrayBuffer.isView(value)) return value.byteLength > 100 ? this.instead(preview(value)) : value;
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === "function") return this.copy(() => toJSON.call(value), depth + 1);
    if (!Array.isArray(value)) return this.fields({}, value, Object.keys(value), depth);
    const items: unknown[] = [];
    while (items.length < value.length && this.valuesLeft > 0)
      items.push(this.copy(() => value[items.length], depth + 1));
    return items.length < value.length ? [...items, this.instead(`… ${value.length - items.length} more`)] : items;
  }

  private error(error: Error, depth: number): Error {
    // pino marks each error that it prints, which a frozen one refuses.
    if (!Object.isExtensible(error)) this.isExact = false;
    const copy: Error = Object.create(Error.prototype);
    const hide = (key: string, value: unknown): unknown => Object.defineProperty(copy, key, { value, writable: true });
    hide("constructor", error.constructor);
    for (const key of HIDDEN_FIELDS) {
      const value = this.copy(() => Reflect.get(error, key), depth + 1);
      if (value !== undefined) hide(key, value);
    }
    const keys: string[] = [];
    for (const key in error) if (!Object.hasOwn(copy, key)) keys.push(key);
    return this.fields(copy, error, keys, depth);
  }

  private fields<T extends object>(copy: T, source: object, keys: string[], depth: number): T {
    for (const [index, key] of keys.entries()) {
      if (this.valuesLeft <= 0) return Object.assign(copy, { "…": this.instead(`${keys.length - index} more`) });
      const value = this.copy(() => Reflect.get(source, key), depth + 1);
      Object.defineProperty(copy, this.text(key), { value, enumerable: true, writable: true, configurable: true });
    }
    return copy;
  }
}
