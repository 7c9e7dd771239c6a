/**
 * Writes a value as JSON. Plain data is ordinary JSON, and what JSON lacks is `{ "$beamish": kind, "value": … }`.
 * Whatever wouldn't come back the same is refused, with its path.
 *
 * One walk checks the value and makes its tree (see tree.ts). Given the tree of an earlier version, it takes over each
 * part that is the same. So a value that hasn't changed gives that very tree, and needs no new text.
 */

import { types } from "node:util";
import { BeamishError } from "@beamish/actors";
import { Peer } from "@beamish/actors/seams";
import { isFakeDate, nameOfFunction, preview } from "@beamish/actors/util";
import { TAG } from "./decode.ts";
import { type Printed, print } from "./print.ts";
import { escapeText, isSafeText } from "./text.ts";
import { put, Tagged, type Tree, type TreeRecord } from "./tree.ts";

/** Each level may take three of JSON's, and SQLite's functions stop at 1,000. */
const DEEPEST = 256;
/** The most bytes that one UTF-16 unit takes in UTF-8. */
const WIDEST_UNIT = 3;
/** V8 makes a part of a string that is this long a view of the whole. */
const SHORTEST_VIEW = 13;
const NO_ITEMS: readonly Tree[] = [];
const NO_FIELDS: TreeRecord = {};

/** `root` names the value in an error, as in `state`. `limit` is in bytes. */
export function encode(value: unknown, root: string, limit: number): string {
  return new Encoder(limit, false).encode(value, root, null).text;
}

/** For a value whose tree is to be kept. It gives `earlier` itself if that is the same. */
export function encodeChange(value: unknown, root: string, limit: number, earlier: Printed | null): Printed {
  return new Encoder(limit, true).encode(value, root, earlier);
}

class TooLarge {}

class Unstorable {
  readonly what: string;

  constructor(what: string) {
    this.what = what;
  }
}

/** In each method, `old` is what the earlier tree has in the same place, or undefined. */
class Encoder {
  private readonly limit: number;
  private readonly isKept: boolean;
  /** Counted as it goes, so that a huge value is refused before it has all been walked. */
  private left: number;
  private readonly ancestors: object[] = [];
  /** Gathered as a throw leaves each level, so the culprit's is the first. */
  private readonly path: string[] = [];

  constructor(limit: number, isKept: boolean) {
    this.limit = this.left = limit;
    this.isKept = isKept;
  }

  encode(value: unknown, root: string, earlier: Printed | null): Printed {
    const { limit, path } = this;
    try {
      const printed = print(this.write(value, earlier?.tree), earlier);
      const { text } = printed;
      if (printed !== earlier && text.length * WIDEST_UNIT > limit && Buffer.byteLength(text) > limit)
        throw new TooLarge();
      return printed;
    } catch (cause) {
      if (cause instanceof TooLarge) {
        throw new BeamishError("unstorable", `${root} can't be stored: it takes over ${limit} bytes (see maxSize)`);
      }
      const where = `${root}${path.reverse().slice(0, 20).join("")}${path.length > 20 ? "…" : ""} can't be stored`;
      if (cause instanceof Unstorable) throw new BeamishError("unstorable", `${where}: it is ${cause.what}`);
      throw new BeamishError("unstorable", `${where}: reading it threw ${preview(cause)}`, { cause });
    }
  }

  private write(value: unknown, old: Tree): Tree {
    // No tree holds undefined or -0 as it is, nor any object that a user has.
    if (value === old && value !== undefined && (value !== 0 || Object.is(value, 0))) return old;
    this.spend(1);
    switch (typeof value) {
      case "object":
        return value === null ? null : this.enter(value, old);
      case "string":
        return this.writeString(value, old);
      case "number":
        if (Object.is(value, -0)) return tagged("number", "-0", old);
        return Number.isFinite(value) ? value : tagged("number", String(value), old);
      case "boolean":
        return value;
      case "undefined":
        return tagged("undefined", null, old);
      case "bigint":
        return tagged("bigint", this.write(String(value), undefined), old);
      default:
        throw new Unstorable(`a ${typeof value}`);
    }
  }

  private writeString(text: string, old: Tree): Tree {
    this.spend(text.length);
    if (!isSafeText(text)) return tagged("string", escapeText(text), old);
    // A copy, or a title that was cut from a large document would keep all of that in memory.
    return this.isKept && text.length >= SHORTEST_VIEW ? ` ${text}`.slice(1) : text;
  }

  private spend(bytes: number): void {
    this.left -= bytes;
    if (this.left < 0) throw new TooLarge();
  }

  private enter(value: object, old: Tree): Tree {
    const { ancestors } = this;
    for (let level = 0; level < ancestors.length; level++)
      if (ancestors[level] === value) throw new Unstorable("a circular reference");
    if (ancestors.push(value) > DEEPEST) throw new Unstorable(`nested over ${DEEPEST} levels deep`);
    const tree = this.writeObject(value, old);
    ancestors.pop();
    return tree;
  }

  private writeObject(value: object, old: Tree): Tree {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.writeRecord(value, old);
    if (prototype === Array.prototype && Array.isArray(value)) return this.writeArray(value, old);
    if (prototype === null) return this.writeAsPairs("dictionary", value, old);
    // By name, since under Jest what Node's own modules make belongs to another realm.
    const kind = prototype === Date.prototype ? "Date" : nameOfFunction(prototype.constructor);
    if (kind === "Object" && Object.getPrototypeOf(prototype) === null) return this.writeRecord(value, old);
    if (kind === "Array" && Array.isArray(value)) return this.writeArray(value, old);
    if ((kind === "Buffer" || kind === "Uint8Array") && types.isUint8Array(value))
      return this.writeBytes(kind, value, old);
    const tree = this.writeBuiltIn(kind, value, old);
    // Fake timers give each date a `constructor` of its own.
    const hasOwn = Object.getOwnPropertyNames(value).some((key) => key !== "constructor" || !isFakeDate(value));
    if (hasOwn || hasSymbols(value)) throw new Unstorable(`a ${kind} with properties of its own`);
    return tree;
  }

  private writeBuiltIn(kind: string | undefined, value: object, old: Tree): Tree {
    if (types.isDate(value) && (kind === "Date" || isFakeDate(value))) {
      const time = value.getTime();
      return old instanceof Tagged && Object.is(old.time, time) ? old : new Tagged("Date", value.toJSON(), time);
    }
    if (kind === "ArrayBuffer" && types.isArrayBuffer(value)) return this.writeBytes(kind, new Uint8Array(value), old);
    if (kind === "Map" && types.isMap(value)) return tagged(kind, this.writeEntries(value, contentsOf(old)), old);
    if (kind === "Set" && types.isSet(value))
      return tagged(kind, this.writeItems([...value], contentsOf(old), ".values()"), old);
    throw new Unstorable(value instanceof Peer ? "a pid" : `an instance of ${preview(kind ?? "a class", 80)}`);
  }

  private writeEntries(map: ReadonlyMap<unknown, unknown>, old: Tree): Tree {
    const before = itemsOf(old);
    const pairs: Tree[] = [];
    for (const [key, item] of map) {
      const oldPair = itemsOf(before[pairs.length]);
      let keyTree: Tree;
      try {
        keyTree = this.write(key, oldPair[0]);
        pairs.push(pairOf(keyTree, this.write(item, oldPair[1]), oldPair));
      } catch (error) {
        this.path.push(keyTree === undefined ? `.keys()[${pairs.length}]` : `.get(${preview(key, 80)})`);
        throw error;
      }
    }
    return sameOr(pairs, old);
  }

  private writeBytes(kind: string, bytes: Uint8Array, old: Tree): Tree {
    this.spend(bytes.length);
    return tagged(kind, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64"), old);
  }

  private writeArray(array: readonly unknown[], old: Tree): Tree {
    const tree = this.writeItems(array, old, "");
    if (Object.keys(array).length > array.length) throw new Unstorable("an array with properties of its own");
    return tree;
  }

  /** `via` is what comes before an item's index in a path. */
  private writeItems(array: readonly unknown[], old: Tree, via: string): Tree {
    const before = itemsOf(old);
    const { length } = array;
    // Null for as long as all is as it was.
    let tree: Tree[] | null = before === old && before.length === length ? null : [];
    this.spend(length);
    for (let index = 0; index < length; index++) {
      const value = array[index];
      if (value === undefined && !(index in array)) throw new Unstorable("an array with holes");
      const oldItem = index < before.length ? before[index] : undefined;
      let item: Tree;
      try {
        item = this.write(value, oldItem);
      } catch (error) {
        this.path.push(`${via}[${index}]`);
        throw error;
      }
      if (tree === null && item !== oldItem) tree = before.slice(0, index);
      tree?.push(item);
    }
    return tree ?? old;
  }

  private writeRecord(record: object, old: Tree): Tree {
    const keys = keysOf(record);
    const before = isRecord(old) ? old : NO_FIELDS;
    const oldKeys = Object.keys(before);
    let inPlace = 0;
    while (inPlace < keys.length && inPlace < oldKeys.length && keys[inPlace] === oldKeys[inPlace]) inPlace++;
    for (let index = inPlace; index < keys.length; index++)
      if (keys[index] === TAG || !isSafeText(keys[index] as string)) return this.writeAsPairs("object", record, old);
    // Null for as long as all is as it was.
    let tree: TreeRecord | null = before === old && inPlace === keys.length && inPlace === oldKeys.length ? null : {};
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] as string;
      const hadKey = index < inPlace || (before === old && Object.hasOwn(before, key));
      if (!hadKey) this.spend(key.length);
      const oldItem = hadKey ? before[key] : undefined;
      const item = this.writeProperty(record, key, oldItem);
      if (tree === null && item !== oldItem) tree = firstFields(before, oldKeys, index);
      if (tree !== null) put(tree, key, item);
    }
    return tree ?? old;
  }

  /** For an object that has no prototype, or a key that JSON or a database would take amiss. */
  private writeAsPairs(kind: "object" | "dictionary", record: object, old: Tree): Tree {
    const before = itemsOf(contentsOf(old));
    const pairs = keysOf(record).map((key, index) => {
      const oldPair = itemsOf(before[index]);
      return pairOf(this.write(key, oldPair[0]), this.writeProperty(record, key, oldPair[1]), oldPair);
    });
    return tagged(kind, sameOr(pairs, contentsOf(old)), old);
  }

  private writeProperty(record: object, key: string, old: Tree): Tree {
    const property = Object.getOwnPropertyDescriptor(record, key) as PropertyDescriptor;
    const { value, enumerable } = property;
    try {
      if (enumerable && (value !== undefined || "value" in property)) return this.write(value, old);
      throw new Unstorable(enumerable ? "a getter or a setter" : "a property that isn't enumerable");
    } catch (error) {
      this.path.push(/^[A-Za-z_$][\w$]{0,80}$/.test(key) ? `.${key}` : `[${preview(key, 80)}]`);
      throw error;
    }
  }
}

const hasSymbols = (value: object): boolean => Object.getOwnPropertySymbols(value).length > 0;

function keysOf(record: object): string[] {
  if (hasSymbols(record)) throw new Unstorable("an object with a symbol as a key");
  return Object.getOwnPropertyNames(record);
}

const isRecord = (tree: Tree): tree is TreeRecord =>
  typeof tree === "object" && tree !== null && !Array.isArray(tree) && !(tree instanceof Tagged);
const itemsOf = (tree: Tree): readonly Tree[] => (Array.isArray(tree) ? tree : NO_ITEMS);
const contentsOf = (tree: Tree): Tree => (tree instanceof Tagged ? tree.value : undefined);

function firstFields(record: TreeRecord, keys: readonly string[], count: number): TreeRecord {
  const first: TreeRecord = {};
  for (let index = 0; index < count; index++) put(first, keys[index] as string, record[keys[index] as string]);
  return first;
}

// Each of these gives the old part if it is the same.

function tagged(kind: string, value: Tree, old: Tree): Tree {
  return old instanceof Tagged && old[TAG] === kind && old.value === value ? old : new Tagged(kind, value);
}

function pairOf(key: Tree, item: Tree, old: readonly Tree[]): Tree {
  return old.length === 2 && old[0] === key && old[1] === item ? old : [key, item];
}

function sameOr(items: readonly Tree[], old: Tree): Tree {
  const isSame = Array.isArray(old) && old.length === items.length && items.every((item, index) => item === old[index]);
  return isSame ? old : items;
}
