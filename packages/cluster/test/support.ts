import fc from "fast-check";
import { Decoder } from "../src/wire/decoder.ts";
import { Encoder } from "../src/wire/encoder.ts";

const noIdentities = { identify: () => undefined, revive: (identity) => identity };

export function encode(value: unknown): Buffer {
  const encoder = new Encoder(noIdentities);
  encoder.record(0, [value]);
  return encoder.take().subarray(1);
}

export const decode = (bytes: Uint8Array) => new Decoder(Buffer.from(bytes), 0, noIdentities).value();

/** Any UTF-16, lone surrogates too. */
const text = fc.oneof(
  fc.string({ maxLength: 40 }),
  fc.string({ unit: fc.nat(0xffff).map((unit) => String.fromCharCode(unit)), maxLength: 40 }),
);

export const anyValue = fc.anything({
  key: fc.oneof(text, fc.constantFrom("__proto__", "prototype", "toString", "0")),
  values: [
    text,
    fc.double(),
    fc.maxSafeInteger(),
    fc.integer(),
    fc.constantFrom(undefined, null, true, false, -0, 2 ** 32 - 1, 2 ** 32, /a.b/giu),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  ],
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withTypedArray: true,
  maxDepth: 4,
});

/** Some bytes changed, and perhaps the end cut off. */
export const damage = fc
  .tuple(fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 }), fc.option(fc.nat(), { freq: 2 }))
  .map(([changes, cut]) => (bytes: Uint8Array) => {
    const copy = Buffer.from(bytes);
    for (const [at, byte] of changes) copy[at % copy.length] = byte;
    return cut === null ? copy : copy.subarray(0, cut % copy.length);
  });

const PROTOTYPES = [Object, Array, Error, Map, Set, Function].map(({ prototype }) => prototype);
export const prototypeKeys = () => PROTOTYPES.map((prototype) => Reflect.ownKeys(prototype));
