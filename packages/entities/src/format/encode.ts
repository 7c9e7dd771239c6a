/**
 * Writes a value as JSON. Plain data is ordinary JSON, and what JSON lacks is `{ "$beamish": kind, "value": … }`.
 * Whatever wouldn't come back the same is refused, with its path.
 */

import { types } from "node:util";
import { BeamishError } from "@beamish/actors";
import { Peer } from "@beamish/actors/seams";
import { isFakeDate, nameOfFunction, preview } from "@beamish/actors/util";
import { escapeText, isSafeText, quote } from "./text.ts";

export const TAG = "$beamish";
/** Each level may take three of JSON's, and SQLite's functions stop at 1,000. */
const DEEPEST = 256;
/** The most bytes that one UTF-16 unit takes in UTF-8. */
const WIDEST_UNIT = 3;

/** `root` names the value in an error, as in `state`. `limit` is in bytes. */
export function encode(value: unknown, root: string, limit: number): string {
  const encoder = new Encoder(limit);
  try {
    const text = encoder.write(value);
    if (text.length * WIDEST_UNIT > limit && Buffer.byteLength(text) > limit) throw new TooLarge();
    return text;
  } catch (cause) {
    if (cause instanceof TooLarge) {
      throw new BeamishError("unstorable", `${root} can't be stored: it takes over ${limit} bytes (see maxSize)`);
    }
    const where = `${root}${encoder.path()} can't be stored`;
    if (cause instanceof Unstorable) throw new BeamishError("unstorable", `${where}: it is ${cause.what}`);
    throw new BeamishError("unstorable", `${where}: reading it threw ${preview(cause)}`, { cause });
  }
}

class TooLarge {}

class Unstorable {
  readonly what: string;

  constructor(what: string) {
    this.what = what;
  }
}

/** A step into a `Map` or a `Set`, as it shows in a path. */
type Step = string | number | { readonly shown: () => string };

class Encoder {
  /** Counted as it goes, so that a huge value is refused before it has all been written. */
  private left: number;
  private readonly ancestors: object[] = [];
  /** Nothing is popped when a write throws, so then these lead to the culprit. */
  private readonly steps: Step[] = [];

  constructor(limit: number) {
    this.left = limit;
  }

  path(): string {
    const steps = this.steps.map((step) => {
      if (typeof step === "object") return step.shown();
      return typeof step === "string" && /^[A-Za-z_$][\w$]{0,80}$/.test(step) ? `.${step}` : `[${preview(step, 80)}]`;
    });
    return steps.length > 20 ? `${steps.slice(0, 20).join("")}…` : steps.join("");
  }

  write(value: unknown): string {
    this.spend(1);
    switch (typeof value) {
      case "string":
        this.spend(value.length);
        return isSafeText(value) ? quote(value) : tagged("string", quote(escapeText(value)));
      case "number":
        if (Object.is(value, -0)) return tagged("number", '"-0"');
        return Number.isFinite(value) ? String(value) : tagged("number", `"${value}"`);
      case "boolean":
        return String(value);
      case "undefined":
        return tagged("undefined", "null");
      case "bigint":
        return tagged("bigint", this.write(String(value)));
      case "object":
        return value === null ? "null" : this.enter(value);
      default:
        throw new Unstorable(`a ${typeof value}`);
    }
  }

  private spend(bytes: number): void {
    this.left -= bytes;
    if (this.left < 0) throw new TooLarge();
  }

  private enter(value: object): string {
    const { ancestors } = this;
    if (ancestors.includes(value)) throw new Unstorable("a circular reference");
    if (ancestors.push(value) > DEEPEST) throw new Unstorable(`nested over ${DEEPEST} levels deep`);
    const text = this.writeObject(value);
    ancestors.pop();
    return text;
  }

  private writeAt(step: Step, value: unknown): string {
    this.steps.push(step);
    const text = this.write(value);
    this.steps.pop();
    return text;
  }

  private writeObject(value: object): string {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.writeRecord(value, "object");
    if (prototype === Array.prototype && Array.isArray(value)) return this.writeArray(value);
    if (prototype === null) return this.writeRecord(value, "dictionary");
    // By name, since under Jest what Node's own modules make belongs to another realm.
    const kind = nameOfFunction(prototype.constructor);
    if (kind === "Object" && Object.getPrototypeOf(prototype) === null) return this.writeRecord(value, "object");
    if (kind === "Array" && Array.isArray(value)) return this.writeArray(value);
    if ((kind === "Buffer" || kind === "Uint8Array") && types.isUint8Array(value)) return this.writeBytes(kind, value);
    const text = this.writeBuiltIn(kind, value);
    // Fake timers give each date a `constructor` of its own.
    const hasOwn = Reflect.ownKeys(value).some((key) => key !== "constructor" || !isFakeDate(value));
    if (hasOwn) throw new Unstorable(`a ${kind} with properties of its own`);
    return text;
  }

  private writeBuiltIn(kind: string | undefined, value: object): string {
    if (types.isDate(value) && (kind === "Date" || isFakeDate(value))) return tagged("Date", JSON.stringify(value));
    if (kind === "ArrayBuffer" && types.isArrayBuffer(value)) return this.writeBytes(kind, new Uint8Array(value));
    if (kind === "Map" && types.isMap(value)) return tagged(kind, this.writeEntries(value));
    if (kind === "Set" && types.isSet(value)) {
      const items = Array.from(value, (item, index) => this.writeAt({ shown: () => `.values()[${index}]` }, item));
      return tagged(kind, `[${items.join()}]`);
    }
    throw new Unstorable(value instanceof Peer ? "a pid" : `an instance of ${preview(kind ?? "a class", 80)}`);
  }

  private writeEntries(map: ReadonlyMap<unknown, unknown>): string {
    const entries = Array.from(map, ([key, item], index) => {
      const keyText = this.writeAt({ shown: () => `.keys()[${index}]` }, key);
      return `[${keyText},${this.writeAt({ shown: () => `.get(${preview(key, 80)})` }, item)}]`;
    });
    return `[${entries.join()}]`;
  }

  private writeBytes(kind: string, bytes: Uint8Array): string {
    this.spend(bytes.length);
    return tagged(kind, `"${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64")}"`);
  }

  private writeArray(array: readonly unknown[]): string {
    this.spend(array.length);
    let text = "[";
    for (let index = 0; index < array.length; index++) {
      if (array[index] === undefined && !(index in array)) throw new Unstorable("an array with holes");
      text += (index === 0 ? "" : ",") + this.writeAt(index, array[index]);
    }
    if (Object.keys(array).length > array.length) throw new Unstorable("an array with properties of its own");
    return `${text}]`;
  }

  private writeRecord(record: object, kind: "object" | "dictionary"): string {
    if (Object.getOwnPropertySymbols(record).length > 0) throw new Unstorable("an object with a symbol as a key");
    const keys = Object.getOwnPropertyNames(record);
    const isOrdinary = kind === "object" && keys.every((key) => key !== TAG && isSafeText(key));
    let text = "";
    for (const key of keys) {
      const item = this.writeProperty(record, key);
      text += (text === "" ? "" : ",") + (isOrdinary ? `${this.write(key)}:${item}` : `[${this.write(key)},${item}]`);
    }
    return isOrdinary ? `{${text}}` : tagged(kind, `[${text}]`);
  }

  private writeProperty(record: object, key: string): string {
    const property = Object.getOwnPropertyDescriptor(record, key) as PropertyDescriptor;
    if (property.enumerable && "value" in property) return this.writeAt(key, property.value);
    this.steps.push(key);
    throw new Unstorable(property.enumerable ? "a getter or a setter" : "a property that isn't enumerable");
  }
}

function tagged(kind: string, value: string): string {
  return `{"${TAG}":"${kind}","value":${value}}`;
}
