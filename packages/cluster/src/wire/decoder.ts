import { withoutStack } from "@beamish/actors/util";
import { BINARY_KINDS, DEEPEST_NESTING, ERROR_CLASSES, type Identities, Malformed, SHORT_TEXT, Tag } from "./format.ts";

/** Keys and request names come again and again. Each is made once, and kept here under a hash of its bytes. */
const recentTexts = new Array<string>(1024).fill("");

/** Reads values from bytes that may be anything. It makes only data, and throws for whatever is amiss. */
export class Decoder {
  private readonly bytes: Buffer;
  private at: number;
  private readonly identities: Identities;

  constructor(bytes: Buffer, at: number, identities: Identities) {
    this.bytes = bytes;
    this.at = at;
    this.identities = identities;
  }

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.skip(1)] as number;
  }

  value(depth = 0): unknown {
    const tag = this.byte();
    switch (tag) {
      case Tag.undefined:
        return undefined;
      case Tag.null:
        return null;
      case Tag.false:
        return false;
      case Tag.true:
        return true;
      case Tag.natural:
      case Tag.double:
        return this.number(tag);
      case Tag.ascii:
      case Tag.utf8:
      case Tag.utf16:
        return this.text(tag);
      case Tag.bigint:
        return bigintOf(this.text());
      default:
        return this.composite(tag, depth + 1);
    }
  }

  private composite(tag: number, depth: number): unknown {
    if (depth > DEEPEST_NESTING) throw new Malformed("a value is nested too deeply");
    switch (tag) {
      case Tag.object:
        return this.fields({}, depth);
      case Tag.array:
        return this.items(depth);
      case Tag.identity:
        return this.identity();
      case Tag.bareObject:
        return this.fields(Object.create(null), depth);
      case Tag.map:
        return this.map(depth);
      case Tag.set:
        return new Set(this.items(depth));
      case Tag.date:
        return new Date(this.number());
      case Tag.regExp:
        return new RegExp(this.text(), this.text());
      case Tag.binary:
        return this.binary();
      case Tag.error:
        return this.error(depth);
      default:
        throw new Malformed(`there is no tag ${tag}`);
    }
  }

  private fields(object: Record<string, unknown>, depth: number): object {
    for (let left = this.varint(); left > 0; left--) {
      const key = this.text();
      // Assigning to this key would set the prototype.
      if (key === "__proto__") define(object, key, this.value(depth), true);
      else object[key] = this.value(depth);
    }
    return object;
  }

  /** It grows item by item, so a false count can't claim memory. */
  private items(depth: number): unknown[] {
    const items = [];
    for (let left = this.varint(); left > 0; left--) items.push(this.value(depth));
    return items;
  }

  private map(depth: number): Map<unknown, unknown> {
    const map = new Map();
    for (let left = this.varint(); left > 0; left--) map.set(this.value(depth), this.value(depth));
    return map;
  }

  private identity(): unknown {
    const kind = this.varint();
    const node = this.text();
    const life = this.number();
    const tag = this.byte();
    const id = tag === Tag.natural || tag === Tag.double ? this.number(tag) : this.text(tag);
    return this.identities.revive({ kind, node, life, id });
  }

  private binary(): unknown {
    const kind = BINARY_KINDS[this.varint()];
    if (kind === undefined) throw new Malformed("there is no such kind of binary data");
    const start = this.skip(this.varint());
    // A copy: a view would keep the whole packet, and show its other messages.
    const { buffer } = new Uint8Array(this.bytes.subarray(start, this.at));
    if (kind === "ArrayBuffer") return buffer;
    if (kind === "Buffer") return Buffer.from(buffer);
    return new (globalThis[kind] as new (buffer: ArrayBuffer) => unknown)(buffer);
  }

  private error(depth: number): Error {
    const kind = ERROR_CLASSES[this.varint()];
    if (kind === undefined) throw new Malformed("there is no such class of error");
    // Its own stack would be thrown away, and a packet of nothing but errors would spend seconds on them.
    const error: Error = withoutStack(() => Reflect.construct(Error, [], kind));
    delete error.stack;
    for (const enumerable of [false, true]) {
      for (let left = this.varint(); left > 0; left--) define(error, this.text(), this.value(depth), enumerable);
    }
    return error;
  }

  private number(tag = this.byte()): number {
    if (tag === Tag.natural) return this.varint();
    if (tag === Tag.double) return this.bytes.readDoubleLE(this.skip(8));
    throw new Malformed("a number is missing");
  }

  private text(tag = this.byte()): string {
    const size = this.varint();
    const start = this.skip(size);
    if (tag === Tag.ascii && size <= SHORT_TEXT) return this.shortAscii(start, size);
    if (tag === Tag.ascii) return this.bytes.toString("latin1", start, this.at);
    if (tag === Tag.utf8) return this.bytes.toString("utf8", start, this.at);
    if (tag === Tag.utf16) return this.bytes.toString("utf16le", start, this.at);
    throw new Malformed("a string is missing");
  }

  private shortAscii(start: number, size: number): string {
    const { bytes } = this;
    let hash = size;
    for (let index = 0; index < size; index++) hash = (hash * 31 + (bytes[start + index] as number)) & 0xffff;
    const slot = hash % recentTexts.length;
    const recent = recentTexts[slot] as string;
    let same = recent.length === size;
    for (let index = 0; same && index < size; index++) same = recent.charCodeAt(index) === bytes[start + index];
    if (same) return recent;
    const text = bytes.toString("latin1", start, start + size);
    recentTexts[slot] = text;
    return text;
  }

  private varint(): number {
    let value = 0;
    for (let shift = 0; shift <= 28; shift += 7) {
      const byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
    throw new Malformed("a length is too long");
  }

  /** Passes over `size` bytes, and gives where they start. */
  private skip(size: number): number {
    const start = this.at;
    if (size > this.bytes.length - start) throw new Malformed("it ends too soon");
    this.at = start + size;
    return start;
  }
}

function bigintOf(hex: string): bigint {
  return hex.startsWith("-") ? -BigInt(`0x${hex.slice(1)}`) : BigInt(`0x${hex}`);
}

function define(object: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}
