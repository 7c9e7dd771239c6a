/**
 * A small copy of any value, for `util.inspect` to print. Its cost doesn't grow with the value, but for listing the keys
 * of a wide object. Objects and arrays stay data, so that a logger's `redact` can reach into them; the rest become text.
 */

import { inspect, types } from "node:util";
import { isError } from "./kinds.ts";

const DEEPEST = 4;
const MOST_ITEMS = 20;

export function print(value: unknown, limit: number): string {
  const options = { depth: DEEPEST, maxArrayLength: MOST_ITEMS + 1, breakLength: Infinity, compact: true };
  return inspect(value, { ...options, maxStringLength: limit });
}

/** `limit` is how many characters will be shown. */
export function abridge(value: unknown, limit: number): unknown {
  return new Abridger(limit).copy(value, 0);
}

/** Writing out the digits of a bigint takes more than linear time. */
export function isHuge(value: bigint): boolean {
  return BigInt.asIntN(4096, value) !== value;
}

/** Prints as it is. It is a function, which a logger's `redact` doesn't try to copy. */
function verbatim(text: string): unknown {
  return Object.assign(() => {}, { [inspect.custom]: () => text, toJSON: () => text });
}

class Abridger {
  private readonly limit: number;
  /** Each value takes at least three characters, so past this many nothing more would be shown. */
  private valuesLeft: number;
  private readonly ancestors = new Set<object>();

  constructor(limit: number) {
    this.limit = limit;
    this.valuesLeft = limit / 3;
  }

  copy(value: unknown, depth: number): unknown {
    this.valuesLeft--;
    if (typeof value === "string") return value.slice(0, this.limit);
    if (typeof value === "bigint" && isHuge(value)) return verbatim("[a huge bigint]");
    if (value === null || (typeof value !== "object" && typeof value !== "function")) return value;
    if (this.ancestors.has(value)) return verbatim("[Circular]");
    this.ancestors.add(value);
    try {
      return this.copyObject(value, depth);
    } catch {
      return verbatim(`[unprintable ${typeof value}]`);
    } finally {
      this.ancestors.delete(value);
    }
  }

  private copyObject(value: object, depth: number): unknown {
    const { limit } = this;
    if (isError(value)) return verbatim(`[${value.name}: ${String(value.message).slice(0, limit)}]`);
    if (types.isStringObject(value)) return verbatim(`[String: ${print(value.slice(0, limit), limit)}]`);
    const isCollection = types.isMap(value) || types.isSet(value);
    const isData = Array.isArray(value) || Object.prototype.toString.call(value) === "[object Object]";
    if (inspect.custom in value || !(isData || isCollection)) return verbatim(print(value, limit).slice(0, limit));
    if (depth > DEEPEST) return verbatim(`[${value.constructor?.name ?? "Object"}]`);
    if (isCollection) return this.printCollection(value, depth);
    if (Array.isArray(value)) return this.items(value, value.length, (item) => this.copy(item, depth + 1));
    return this.fields(value, depth);
  }

  private items<T>(items: Iterable<T>, count: number, copy: (item: T) => unknown): unknown[] {
    const copies: unknown[] = [];
    for (const item of items) {
      if (copies.length === MOST_ITEMS || this.valuesLeft <= 0) break;
      copies.push(copy(item));
    }
    return copies.length < count ? [...copies, verbatim(`... ${count - copies.length} more items`)] : copies;
  }

  private printCollection(collection: Map<unknown, unknown> | Set<unknown>, depth: number): unknown {
    const show = (item: unknown): string => print(this.copy(item, depth + 1), this.limit);
    const entries = this.items(collection.entries(), collection.size, ([key, item]) =>
      verbatim(types.isMap(collection) ? `${show(key)} => ${show(item)}` : show(item)),
    );
    const inside = print(entries, this.limit).slice(1, -1).slice(0, this.limit);
    return verbatim(`${collection.constructor.name}(${collection.size}) {${inside}}`);
  }

  private fields(object: object, depth: number): object {
    const copy = Object.create(Object.getPrototypeOf(object));
    const put = (key: string, value: unknown): void =>
      void Object.defineProperty(copy, key, { value, enumerable: true, writable: true, configurable: true });
    const keys = Object.keys(object);
    for (const [index, key] of keys.entries()) {
      if (this.valuesLeft <= 0) {
        put("...", verbatim(`${keys.length - index} more keys`));
        break;
      }
      // A getter isn't run: it could throw, or take long.
      const field = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      put(key.slice(0, this.limit), this.copy("value" in field ? field.value : verbatim("[Getter]"), depth + 1));
    }
    return copy;
  }
}
