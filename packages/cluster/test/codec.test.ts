import assert from "node:assert";
import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import { BeamishError } from "beamish";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Encoder } from "../src/wire/encoder.ts";
import { DEEPEST_NESTING, LARGEST_MESSAGE, Malformed, Tag } from "../src/wire/format.ts";
import { anyValue, damage, decode, encode, prototypeKeys } from "./support.ts";

const seeded = { seed: 6, numRuns: 2000 };
const copy = <T>(value: T) => decode(encode(value)) as T;
const nested = (depth: number) => Array.from({ length: depth }).reduce((inner) => [inner], 0);
const unsendable = (text: string) =>
  expect.objectContaining({ code: "unsendable", message: expect.stringContaining(text) });

test("any value arrives as it was", () => {
  const shown = (value: unknown) => inspect(value, { depth: null, maxArrayLength: null });
  fc.assert(
    fc.property(anyValue, (value) => {
      assert.equal(shown(copy(value)), shown(value));
      assert.deepEqual(encode(copy(value)), encode(value));
    }),
    seeded,
  );
});

test("no part of a value passes for the whole", () => {
  fc.assert(
    fc.property(anyValue, fc.nat(), (value, cut) => {
      const bytes = encode(value);
      assert.throws(() => decode(bytes.subarray(0, cut % bytes.length)), Malformed);
    }),
    seeded,
  );
});

test("damaged bytes give data or an error, and touch no prototype", () => {
  const before = prototypeKeys();
  fc.assert(
    fc.property(anyValue, damage, (value, spoil) => {
      let result: unknown;
      try {
        result = decode(spoil(encode(value)));
      } catch (error) {
        return error instanceof Error;
      }
      return encode(result).length > 0;
    }),
    seeded,
  );
  expect(prototypeKeys()).toEqual(before);
});

test("a key named __proto__ stays a key, in an object and in an error", () => {
  const object = JSON.parse('{ "__proto__": { "admin": true } }');
  const error = Object.defineProperty(new Error(), "__proto__", { value: { admin: true }, enumerable: true });
  for (const value of [object, error]) {
    const back = copy(value);
    expect([back.admin, Object.keys(back)]).toEqual([undefined, ["__proto__"]]);
    expect(Object.getPrototypeOf(back)).toBe(Object.getPrototypeOf(value));
  }
});

test("a false count or a bottomless nest claims no memory and no stack", () => {
  expect(() => decode(Uint8Array.of(Tag.array, 0xff, 0xff, 0xff, 0xff, 0x0f))).toThrow(Malformed);
  expect(() => decode(Buffer.alloc(1_000_000, Uint8Array.of(Tag.array, 1)))).toThrow("too deeply");
});

test("an error keeps its name, message, code, cause, stack and fields", () => {
  class QuotaError extends RangeError {
    override get name() {
      return "QuotaError";
    }
  }
  const errors = [
    Object.assign(new QuotaError("over", { cause: new Map([[1, new TypeError("inner")]]) }), { code: "E_Q", used: 3 }),
    new BeamishError("timeout", "late", { cause: undefined }),
    new AggregateError([new Error("one")], "many"),
    new DOMException("stop", "AbortError"),
    runInNewContext('new Error("from another realm")'),
  ];
  const fields = ({ name, message, code, cause, stack, errors, used }) => [
    name,
    message,
    code,
    cause,
    stack,
    errors,
    used,
  ];
  for (const error of errors) expect(fields(copy(error))).toEqual(fields(error));
  expect(copy(errors[0])).toBeInstanceOf(RangeError);
  expect(copy(errors[1])).toBeInstanceOf(BeamishError);
  expect(Object.keys(copy(errors[0]))).toEqual(["code", "used"]);
});

test("an error arrives even if one of its fields can't", () => {
  const cause = Object.assign(new Error("inner"), { retry() {} });
  const error = Object.assign(new Error("outer", { cause }), { left: null, right: null });
  error.left = error.right = error;
  expect(copy(error)).toMatchObject({
    message: "outer",
    left: "Error: outer",
    cause: { message: "inner", retry: "[Function: retry]" },
  });
});

test("binary data keeps its kind, and brings only its own bytes", () => {
  const { buffer } = Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8);
  for (const value of [buffer, new DataView(buffer, 1, 2), new Int16Array(buffer, 2, 2), new BigInt64Array(buffer)]) {
    assert.deepStrictEqual(copy(value), value);
  }
  expect(copy(Buffer.from("hi")).buffer.byteLength).toBe(2);
});

test("a plain object from another realm is plain", () => {
  expect(copy(runInNewContext("({ list: [new Map([[1, 2]])] })"))).toEqual({ list: [new Map([[1, 2]])] });
});

const cycle = { next: null };
cycle.next = cycle;

test.each(
  [
    [{ a: [1, () => {}] }, "a function, at .a[1]"],
    [new Map([["k", Symbol()]]), 'a symbol, at .get("k")'],
    [{ "two\nlines": new (class Account {})() }, 'an instance of Account, at ["two\\nlines"]'],
    [{ later: Promise.resolve() }, "an instance of Promise"],
    [cycle, "a cycle"],
    [nested(DEEPEST_NESTING + 1), "256 levels"],
    [Buffer.alloc(LARGEST_MESSAGE), "16777216 bytes"],
    [new Array(2 ** 32 - 1), "16777216 bytes"],
    [Object.defineProperty({}, "x", { enumerable: true, get: () => assert.fail("no") }), "reading it threw"],
  ].map(([value, text]) => ({ value: () => value, text })),
)("$text is refused", ({ value, text }) => {
  expect(() => encode(value())).toThrow(unsendable(text as string));
});

test("values at the limits arrive", () => {
  expect(copy(nested(DEEPEST_NESTING))).toEqual(nested(DEEPEST_NESTING));
  expect(copy(Buffer.alloc(LARGEST_MESSAGE - 10)).length).toBe(LARGEST_MESSAGE - 10);
});

test("a refused record leaves the batch as it was", () => {
  const encoder = new Encoder({ identify: () => undefined, revive() {} });
  encoder.record(1, [true]);
  expect(() => encoder.record(2, ["half", () => {}])).toThrow(unsendable("a function"));
  const reenters = Object.defineProperty({}, "x", { enumerable: true, get: () => encoder.record(4, []) });
  expect(() => encoder.record(2, [reenters])).toThrow(unsendable("a getter"));
  encoder.record(3, [null]);
  expect([...encoder.take()]).toEqual([1, Tag.true, 3, Tag.null]);
});
