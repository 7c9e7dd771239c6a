/** Seeded mutations of valid batches, read as a connection reads them. A hang would run into the test's timeout. */

import { spawn } from "beamish";
import fc from "fast-check";
import { expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { Node } from "../src/node/node.ts";
import { Decoder } from "../src/wire/decoder.ts";
import { Encoder } from "../src/wire/encoder.ts";
import { DEEPEST_NESTING, Malformed, Tag } from "../src/wire/format.ts";
import { readSignal, Signal } from "../src/wire/signals.ts";
import { anyValue, prototypeKeys } from "./support.ts";

freshRuntime();

const HUGE = [0xff, 0xff, 0xff, 0xff, 0x0f];
const MUTATIONS: ((bytes: number[], at: number, n: number) => unknown)[] = [
  (bytes, at, n) => bytes.splice(at, 1, (bytes[at] ?? 0) ^ (1 << (n % 8))),
  (bytes, at, n) => bytes.splice(at, 1, n % (Tag.identity + 2)),
  (bytes, at, n) => bytes.splice(at, 0, n % 256),
  (bytes, at, n) => bytes.splice(at, n % 8),
  (bytes, at) => bytes.splice(at),
  (bytes, at) => bytes.splice(at, 1, ...HUGE),
  (bytes, at, n) => bytes.splice(at, 0, n % (Tag.identity + 1), ...HUGE),
  (bytes, at, n) => bytes.splice(at, 0, ...bytes.slice(n % (bytes.length + 1))),
  (bytes, at) => bytes.splice(at, 0, ...Array(DEEPEST_NESTING).fill([Tag.array, 1]).flat()),
];

/** How many items, characters and bytes a value has. Each must have taken at least a byte of the packet. */
function sizeOf(value: unknown, depth = 0): number {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null) return 1;
  if (depth > DEEPEST_NESTING) return Infinity;
  if (ArrayBuffer.isView(value)) return value.buffer.byteLength;
  if (value instanceof ArrayBuffer) return value.byteLength;
  const isPlain = value instanceof Error || [null, Object.prototype].includes(Object.getPrototypeOf(value));
  const isList = Array.isArray(value) || value instanceof Set || value instanceof Map;
  const fields = isPlain ? Object.getOwnPropertyNames(value).map((key) => value[key]) : [];
  const parts = value instanceof Map ? [...value].flat() : isList ? [...value] : fields;
  return parts.reduce((sum, part) => sum + sizeOf(part, depth + 1), 1);
}

test("a mutated batch gives signals no larger than itself, or throws to its reader", () => {
  const [sender, receiver] = [new Node(), new Node()];
  sender.begin("a", 1 << 20, "started");
  receiver.begin("b", 1 << 20, "started");
  const pid = spawn((self) => self.receive());
  const name = sender.identities.named("b", "anyone");
  const batches = fc.sample(anyValue, { seed: 14, numRuns: 200 }).map((value) => {
    const encoder = new Encoder(sender.identities);
    const error = Object.assign(new RangeError("boom", { cause: value }), { stack: "" });
    encoder.record(Signal.call, [1, name, false, "request", value]);
    encoder.record(Signal.reply, [1, "error", error]);
    encoder.record(Signal.group, ["scope", "group", pid, true]);
    return [...encoder.take()];
  });

  const before = prototypeKeys();
  const memory = process.memoryUsage().arrayBuffers;
  const outcomes = { read: 0, malformed: 0, invalid: 0 };
  const steps = fc.array(fc.tuple(fc.constantFrom(...MUTATIONS), fc.nat(), fc.nat()), { minLength: 1, maxLength: 3 });
  const property = fc.property(fc.noBias(fc.nat(batches.length - 1)), fc.noBias(steps), (index, mutations) => {
    const bytes = [...batches[index]];
    for (const [mutate, at, n] of mutations) mutate(bytes, at % (bytes.length + 1), n);
    const decoder = new Decoder(Buffer.from(bytes), 0, receiver.identities);
    const values = [];
    try {
      while (!decoder.done) values.push(...readSignal(decoder).values);
      outcomes.read++;
    } catch (error) {
      // Neither the stack nor the memory ran out: only a bigint, a pattern or a typed array's length can be at fault.
      const isInvalid = error instanceof SyntaxError || /multiple of/.test(error.message);
      if (!(error instanceof Malformed) && !isInvalid) throw error;
      outcomes[isInvalid ? "invalid" : "malformed"]++;
    }
    return values.reduce((sum, value) => sum + sizeOf(value), 0) <= bytes.length;
  });
  fc.assert(property, { seed: 14, numRuns: 20_000 });

  expect(process.memoryUsage().arrayBuffers - memory).toBeLessThan(64 << 20);
  expect(prototypeKeys()).toEqual(before);
  for (const count of Object.values(outcomes)) expect(count).toBeGreaterThan(0);
});
