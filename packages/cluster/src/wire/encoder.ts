import { types } from "node:util";
import { BeamishError } from "@beamish/actors";
import { isError, preview, printable } from "@beamish/actors/util";
import { extraFieldOf, subclassOf, symbolKeyOf } from "./exactness.ts";
import {
  BINARY_KINDS,
  DEEPEST_NESTING,
  ERROR_CLASSES,
  type Identities,
  LARGEST_MESSAGE,
  SHORT_TEXT,
  Tag,
} from "./format.ts";
import { salvage } from "./salvage.ts";

const FIRST_CAPACITY = 1024;
/** A buffer that one large message has grown beyond this is given back. */
const KEPT_CAPACITY = 256 * 1024;
const STEPS_SHOWN = 8;
/** How deep and how large a part of an error's field may be, once the field as a whole has failed. */
const TRIAL_DEPTH = 16;
const LARGEST_PART = 1024 * 1024;
const LONE_SURROGATE = /\p{Surrogate}/u;
const STANDARD_ERROR_FIELDS = ["name", "message", "stack", "code", "cause", "errors"];

/** Thrown from where the trouble is. It gathers its path on the way out, so a good message pays nothing for one. */
class Unsendable {
  readonly what: string;
  readonly path: string[] = [];

  constructor(what: string) {
    this.what = what;
  }
}

/** Too large or too deep. */
class OverLimit extends Unsendable {}

function within(error: unknown, step: string): unknown {
  if (error instanceof Unsendable) error.path.unshift(step);
  return error;
}

/** Gives the value back if a copy of its items would be all of it. */
function exact<T extends object>(value: T): T {
  const subclass = subclassOf(value);
  if (subclass !== undefined) throw new Unsendable(`an instance of ${printable(subclass)}`);
  const field = extraFieldOf(value);
  if (field === undefined) return value;
  throw new Unsendable(
    `the extra field ${preview(field, 40)} on ${Array.isArray(value) ? "an array" : `${/^[AI]/.test(value.constructor.name) ? "an" : "a"} ${value.constructor.name}`}`,
  );
}

function readField(error: Error, key: string): unknown {
  try {
    return Reflect.get(error, key);
  } catch {
    return "[unreadable]";
  }
}

/** Writes records, one after another, into a buffer that it reuses. */
export class Encoder {
  length = 0;
  private bytes = Buffer.allocUnsafeSlow(FIRST_CAPACITY);
  /** Where the record that is being written must end by. It is 0 between records. */
  private limit = 0;
  /** How many errors the present value is inside. */
  private errorsOpen = 0;
  private readonly identities: Identities;

  constructor(identities: Identities) {
    this.identities = identities;
  }

  /** Writes a byte and then the values. If one can't travel, it throws `unsendable` and has written nothing. */
  record(type: number, values: readonly unknown[]): void {
    if (this.limit !== 0) throw unsendable(new Unsendable("a getter that itself sends to the same node"));
    const start = this.length;
    this.limit = start + LARGEST_MESSAGE;
    try {
      this.byte(type);
      for (let index = 0; index < values.length; index++) this.value(values[index], 0);
      this.checkSize(0);
    } catch (error) {
      this.length = start;
      throw unsendable(error);
    } finally {
      this.limit = 0;
    }
  }

  /** Gives what has been written, which is good only until the next record. */
  take(): Buffer {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    if (this.bytes.length > KEPT_CAPACITY) this.bytes = Buffer.allocUnsafeSlow(FIRST_CAPACITY);
    return written;
  }

  private value(value: unknown, depth: number): void {
    if (typeof value === "string") this.text(value);
    else if (typeof value === "number") this.number(value);
    else if (value === undefined) this.byte(Tag.undefined);
    else if (value === null) this.byte(Tag.null);
    else if (typeof value === "object") this.composite(value, depth + 1);
    else if (typeof value === "boolean") this.byte(value ? Tag.true : Tag.false);
    else if (typeof value === "bigint") {
      this.byte(Tag.bigint);
      this.text(value.toString(16));
    } else throw new Unsendable(`a ${typeof value}`);
  }

  private composite(value: object, depth: number): void {
    if (depth > DEEPEST_NESTING) throw new OverLimit(`a cycle, or more than ${DEEPEST_NESTING} levels of nesting`);
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) this.fields(Tag.object, value, depth);
    else if (Array.isArray(value)) this.items(Tag.array, exact(value), depth);
    else if (prototype === null) this.fields(Tag.bareObject, value, depth);
    else this.instance(value, prototype, depth);
  }

  private instance(value: object, prototype: object, depth: number): void {
    const identity = this.identities.identify(value);
    if (identity !== undefined) {
      this.head(Tag.identity, identity.kind);
      this.text(identity.node);
      this.number(identity.life);
      this.value(identity.id, depth);
    } else if (ArrayBuffer.isView(value) || types.isArrayBuffer(value)) this.binary(exact(value));
    else if (types.isMap(value)) this.map(exact(value), depth);
    else if (types.isSet(value)) this.items(Tag.set, [...exact(value)], depth);
    else if (isError(value)) this.error(value, depth);
    else if (types.isDate(value)) {
      this.byte(Tag.date);
      this.number(exact(value).getTime());
    } else if (types.isRegExp(value)) {
      this.byte(Tag.regExp);
      this.text(exact(value).source);
      this.text(value.flags);
    } else if (Object.getPrototypeOf(prototype) === null && Object.keys(prototype).length === 0) {
      // A plain object from another realm, as under Jest.
      this.fields(Tag.object, value, depth);
    } else {
      throw new Unsendable(`an instance of ${printable(String(prototype.constructor?.name || "a class"))}`);
    }
  }

  private fields(tag: number, object: object, depth: number): void {
    const symbol = symbolKeyOf(object);
    if (symbol !== undefined) throw new Unsendable(`the symbol ${preview(symbol, 40)} as a key`);
    const keys = Object.keys(object);
    this.head(tag, keys.length);
    for (const key of keys) {
      this.text(key);
      try {
        this.value((object as Record<string, unknown>)[key], depth);
      } catch (error) {
        throw within(error, /^[\w$]{1,40}$/.test(key) ? `.${key}` : `[${preview(key, 40)}]`);
      }
    }
  }

  private items(tag: number, items: readonly unknown[], depth: number): void {
    const { length } = items;
    this.head(tag, length);
    for (let index = 0; index < length; index++) {
      try {
        this.value(items[index], depth);
      } catch (error) {
        throw within(error, `[${index}]`);
      }
    }
  }

  private map(map: ReadonlyMap<unknown, unknown>, depth: number): void {
    const entries = [...map];
    this.head(Tag.map, entries.length);
    for (const [key, value] of entries) {
      try {
        this.value(key, depth);
        this.value(value, depth);
      } catch (error) {
        throw within(error, `.get(${preview(key, 40)})`);
      }
    }
  }

  private binary(value: ArrayBufferView | ArrayBuffer): void {
    const name = Buffer.isBuffer(value) ? "Buffer" : Reflect.get(value, Symbol.toStringTag);
    const kind = BINARY_KINDS.indexOf(name);
    if (kind === -1) throw new Unsendable(`an instance of ${name}`);
    const bytes = ArrayBuffer.isView(value)
      ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
      : new Uint8Array(value);
    // Its point is that both sides see each other's writes, and a copy would lose that in silence.
    if (types.isSharedArrayBuffer(bytes.buffer)) throw new Unsendable(`a view on shared memory (${name})`);
    this.head(Tag.binary, kind);
    this.varint(bytes.length);
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  private error(error: Error, depth: number): void {
    const enumerable = Object.keys(error);
    const all = new Set([...STANDARD_ERROR_FIELDS.filter((key) => key in error), ...Object.getOwnPropertyNames(error)]);
    const hidden = [...all].filter((key) => !enumerable.includes(key));
    this.head(
      Tag.error,
      Math.max(
        0,
        ERROR_CLASSES.findLastIndex((kind) => error instanceof kind),
      ),
    );
    this.errorsOpen++;
    try {
      for (const keys of [hidden, enumerable]) {
        this.varint(keys.length);
        for (const key of keys) {
          this.text(key);
          this.errorField(readField(error, key), depth);
        }
      }
    } finally {
      this.errorsOpen--;
    }
  }

  /** An error must arrive, so of a field that can't travel, the parts that can are kept and the rest go as text. */
  private errorField(value: unknown, depth: number): void {
    const start = this.length;
    try {
      this.value(value, depth);
    } catch (error) {
      // Only the outermost error forgives excess, or a cycle of errors would be unrolled as far as the limits allow.
      if (typeof value === "string" || (this.errorsOpen > 1 && error instanceof OverLimit)) throw error;
      this.length = start;
      this.value(
        salvage(value, (part) => this.canTravel(part, depth)),
        depth,
      );
    }
  }

  private canTravel(value: unknown, depth: number): boolean {
    const start = this.length;
    try {
      // As if nested deeply already, so that a cycle shows soon.
      this.value(value, Math.max(depth, DEEPEST_NESTING - TRIAL_DEPTH));
      return this.length - start < LARGEST_PART;
    } catch {
      return false;
    } finally {
      this.length = start;
    }
  }

  private number(value: number): void {
    if (value >>> 0 === value && !Object.is(value, -0)) {
      this.head(Tag.natural, value);
      return;
    }
    this.reserve(9);
    this.bytes[this.length] = Tag.double;
    this.length = this.bytes.writeDoubleLE(value, this.length + 1);
  }

  private text(text: string): void {
    if (text.length <= SHORT_TEXT && this.shortAscii(text)) return;
    const size = Buffer.byteLength(text);
    if (size === text.length) this.encoded(Tag.ascii, text, size, "latin1");
    else if (LONE_SURROGATE.test(text)) this.encoded(Tag.utf16, text, text.length * 2, "utf16le");
    else this.encoded(Tag.utf8, text, size, "utf8");
  }

  private shortAscii(text: string): boolean {
    this.reserve(text.length + 2);
    const { bytes } = this;
    let at = this.length;
    bytes[at++] = Tag.ascii;
    bytes[at++] = text.length;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f) return false;
      bytes[at++] = code;
    }
    this.length = at;
    return true;
  }

  private encoded(tag: number, text: string, size: number, encoding: BufferEncoding): void {
    this.head(tag, size);
    this.reserve(size);
    this.length += this.bytes.write(text, this.length, size, encoding);
  }

  private head(tag: number, count: number): void {
    this.byte(tag);
    this.varint(count);
  }

  private byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  private varint(count: number): void {
    this.reserve(5);
    let rest = count;
    for (; rest > 0x7f; rest >>>= 7) this.bytes[this.length++] = (rest & 0x7f) | 0x80;
    this.bytes[this.length++] = rest;
  }

  private reserve(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    this.checkSize(size);
    const grown = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.length + size + FIRST_CAPACITY));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
  }

  private checkSize(more: number): void {
    if (this.length + more > this.limit) throw new OverLimit(`more than the limit of ${LARGEST_MESSAGE} bytes`);
  }
}

function unsendable(error: unknown): BeamishError {
  const subject = "This can't be sent to another node";
  if (!(error instanceof Unsendable)) {
    return new BeamishError("unsendable", `${subject}: reading it threw ${preview(error)}`, { cause: error });
  }
  const { what, path } = error;
  const steps = path.slice(0, STEPS_SHOWN).join("") + (path.length > STEPS_SHOWN ? "…" : "");
  return new BeamishError("unsendable", `${subject}: it has ${what}${steps && `, at ${steps}`}`);
}
