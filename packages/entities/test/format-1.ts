/** What the fixtures of format 1 hold. They were written once, and stand for users' data: never write them afresh. */

import { defineEntity, Entities } from "beamish/entities";
import { expect } from "vitest";

export const ODD_KEY = "it's \0\\\ud800 é";
export const everyKind = () => ({
  plain: { text: "é😀", number: 1.5, list: [true, null] },
  tagged: [
    undefined,
    -0,
    Number.NaN,
    Infinity,
    2n ** 70n,
    "\0\\",
    new Date(86_400_000),
    new Map([[1, new Set(["a"])]]),
  ],
  bytes: [Buffer.from("abc"), new Uint8Array([1]), new ArrayBuffer(1)],
  records: [{ $beamish: 1 }, Object.assign(Object.create(null), { a: 1 })],
});

export async function checkFormat1(store) {
  const Kept = defineEntity({
    name: "Kept",
    version: 3,
    init: () => [],
    calls: { get: (ctx) => ctx.state, once: () => "run again" },
    casts: { push: (ctx, item) => void ctx.state.push(item) },
  });
  const entities = await Entities.start({ store, entities: [Kept] });
  const odd = Kept.at(ODD_KEY);
  expect(await odd.call("get")).toStrictEqual([everyKind()]);
  expect(await odd.call("once", undefined, { id: "reply\0" })).toEqual(new Date(5));
  await expect(odd.call("once", undefined, { id: "error" })).rejects.toMatchObject({
    name: "RangeError",
    code: "funds",
  });
  await expect(odd.call("once", undefined, { id: "refusal" })).rejects.toBe("no");

  // Nothing calls this key, so it is found by its shard.
  await expect.poll(async () => (await Kept.keys()).keys, { timeout: 5000 }).toEqual([ODD_KEY, "pending"]);
  await Kept.at("pending").cast("push", "run again", { id: "cast" });
  expect(await Kept.at("pending").call("get")).toEqual(["cast", "overdue timer"]);
  const { casts } = await Kept.parked();
  expect(casts).toMatchObject([{ key: "parked", request: "push", payload: "parked cast", attempts: 1 }]);
  await Kept.retryParked(casts[0].id);
  expect(await Kept.at("parked").call("get")).toEqual(["parked cast"]);
  await entities.stop();
}
