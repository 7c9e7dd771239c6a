/** A loaded entity compares each turn's state with the last. None of that may show. */

import { Entities, memoryStore, sqliteStore } from "beamish/entities";
import { simulate } from "beamish/testing";
import { expect, onTestFinished, test } from "vitest";
import { freshRuntime, isCollected } from "../../../test/support/index.ts";
import { range } from "./log-support.ts";
import { Account, Box, codeOf, meter, newFile, querySqlite } from "./support.ts";

freshRuntime();

const cart = () => ({ items: range(1, 200).map((n) => ({ n, name: `item number ${n}`, at: new Date(n), tags: [n] })) });

function randomFrom(seed: number) {
  const below = (n) => {
    seed = (Math.imul(seed, 1_103_515_245) + 12_345) >>> 0;
    return (seed >>> 8) % n;
  };
  const pick = (list) => list[below(list.length)];
  const key = () => pick(["a", "b", "c", "1", "0", "__proto__", "$beamish", "value", "toJSON", "\0", "\n"]);
  const LEAVES = [0, -0, 1, 0.5, Number.NaN, "", "0", "a longer piece of text", "\ud800", null, undefined, true, 1n];
  const some = (make) => Array.from({ length: below(4) }, make);
  function value(depth = 2) {
    const inner = () => value(depth - 1);
    const record = () => Object.fromEntries(some(() => [key(), inner()]));
    const leaves = [() => pick(LEAVES), () => pick(LEAVES), () => new Date(below(2)), () => Buffer.from([below(2)])];
    const containers = [
      record,
      record,
      () => some(inner),
      () => Object.setPrototypeOf(record(), null),
      () => new Map(some(() => [inner(), inner()])),
      () => new Set(some(inner)),
    ];
    return pick(depth === 0 ? leaves : [...leaves, ...containers])();
  }
  const set = (record, name, item) =>
    Object.defineProperty(record, name, { value: item, enumerable: true, writable: true, configurable: true });
  /** One small change, somewhere inside. */
  function change(target) {
    const isList = target instanceof Map || target instanceof Set;
    const parts = (isList ? [...target.values()] : Object.values(target)).filter((part) => Object(part) === part);
    if (parts.length > 0 && below(3) > 0) change(pick(parts));
    else if (target instanceof Date) target.setTime(below(2));
    else if (target instanceof Buffer) target[0] = below(2);
    else if (isList && below(2) === 0) target.delete(pick([...target.keys()]));
    else if (isList) target instanceof Map ? target.set(pick(LEAVES), value()) : target.add(value());
    else if (Array.isArray(target)) target.splice(below(4), below(2), ...some(() => value()));
    else if (below(3) === 0) delete target[key()];
    else set(target, key(), value());
  }
  return { change };
}

const records = () => range(1, 70).map((n) => ({ n, text: "a piece of text" }));
const STARTS = {
  "an empty list": () => [],
  "a long list": records,
  "large parts": () => [{ a: records(), b: { ...records() } }, new Map(records().entries()), new Set(records())],
};

test.each(Object.keys(STARTS))("after any change to %s, the stored text is that of a new key", async (start) => {
  const file = newFile();
  await Entities.start({ store: sqliteStore(file), entities: [Box] });
  const { change } = randomFrom(start.length);
  let last = STARTS[start]();
  await Box.at("old").call("set", last);
  for (const step of range(1, 250)) {
    const [before, after] = await Box.at("old").call("run", (ctx) => {
      expect(ctx.state).toStrictEqual(last);
      change(ctx.state);
      return [last, ctx.state];
    });
    expect(after).not.toBe(before);
    last = after;
    await Box.at(`new ${step}`).call("set", after);
    const rows = querySqlite(file, `SELECT state FROM beamish_entities WHERE key IN ('old', 'new ${step}')`);
    // A state that is still that of `init` has no row.
    expect(rows[0]?.state ?? "[]").toBe(rows[1]?.state ?? "[]");
  }
});

class Item {}
const redefine = (item, more) => Object.defineProperty(item, "n", { configurable: true, ...more });

test.each([
  ["items[7].n", "a getter", ({ items }) => redefine(items[7], { get: () => 8 })],
  ["items[7].n", "a property that isn't enumerable", ({ items }) => redefine(items[7], { enumerable: false })],
  ["items[7].id", "a property that isn't enumerable", ({ items }) => Object.defineProperty(items[7], "id", {})],
  ["items[7]", "an object with a symbol", ({ items }) => Object.assign(items[7], { [Symbol()]: 1 })],
  ["items[7]", 'an instance of "Item"', ({ items }) => Object.setPrototypeOf(items[7], Item.prototype)],
  ["items[7].at", "a Date with properties", ({ items }) => Object.assign(items[7].at, { zone: 1 })],
  ["items[7].tags", "an array with properties", ({ items }) => Object.assign(items[7].tags, { sum: 8 })],
  ["items[7].tags", "an array with holes", ({ items }) => delete items[7].tags[0]],
  ["items[7].tags[1]", "a circular reference", ({ items }) => items[7].tags.push(items)],
])("%s is refused as %s, in a state that is otherwise as it was", (path, what, meddle) =>
  simulate(async () => {
    await Entities.start({ store: memoryStore(), entities: [Box] });
    await Box.at("a").call("set", cart());
    const meddled = Box.at("a").call("run", (ctx) => void meddle(ctx.state));
    await expect(meddled).rejects.toThrow(`state.${path} can't be stored: it is ${what}`);
    expect(await Box.at("a").call("get")).toStrictEqual(cart());
  }),
);

test("what a handler or a caller keeps of a state is theirs, and a turn that changes nothing commits nothing", () =>
  simulate(async () => {
    await Entities.start({ store: memoryStore(), entities: [Box] });
    const given = cart();
    await Box.at("a").call("set", given);
    const [{ commits }, got] = [meter("Box").totals, await Box.at("a").call("get")];
    for (const { items } of [given, got]) Object.assign(items[0], { n: items[0].at.setTime(5) + items[0].tags.pop() });
    await codeOf(Box.at("a").call("run", (ctx) => ctx.state.items[1].tags.pop() && ctx.fail("undone")));
    await Box.at("a").call("set", cart());
    expect([await Box.at("a").call("get"), meter("Box").totals.commits]).toStrictEqual([cart(), commits]);
  }));

test("an error that a handler has made doesn't keep that turn's state in memory", async () => {
  await Entities.start({ store: memoryStore(), entities: [Box] });
  const refuse = (ctx) => ctx.fail(Object.assign(new Error("no"), { state: new WeakRef(ctx.state) }));
  const [{ reason }] = await Promise.allSettled([Box.at("a").call("run", refuse)]);
  expect([await isCollected(reason.state), reason.message]).toEqual([true, "no"]);
});

test("a small key's turn doesn't wait for those of all the new keys that an import makes large", async () => {
  await Entities.start({ store: memoryStore(), entities: [Account, Box] });
  const boxes = range(0, 100).map((n) => Box.at(`${n}`));
  await Promise.all([Account.at("small").call("balance"), ...boxes.map((box) => box.call("get"))]);
  let filled = 0;
  const fill = (box) => box.call("run", (ctx) => ctx.state.push("".padEnd(200_000)) && filled++);
  await fill(boxes.pop());
  const filling = Promise.all(boxes.map(fill));
  await Account.at("small").call("add", 1);
  expect(filled).toBeLessThan(50);
  await filling;
});

test("what a library has added to every array and object has no say in what is stored", async () => {
  const file = newFile();
  await Entities.start({ store: sqliteStore(file), entities: [Box] });
  const pollute = () => Object.assign(Object.prototype, { toJSON: () => "polluted" });
  const clean = () => Reflect.deleteProperty(Object.prototype, "toJSON");
  onTestFinished(() => void clean());
  await Box.at("a").call("run", (ctx) => ctx.state.push({ list: [1] }));
  await Box.at("a").call("run", (ctx) => {
    ctx.state[0].list.push(2);
    pollute();
    queueMicrotask(clean);
  });
  expect(querySqlite(file, "SELECT state FROM beamish_entities")[0].state).toBe('[{"list":[1,2]}]');
});

test("past maxLoadedBytes the least recently used are unloaded, and lose nothing", () =>
  simulate(async () => {
    await Entities.start({ store: memoryStore(), entities: [Box], maxLoadedBytes: 100_000 });
    const boxes = range(1, 20).map((n) => Box.at(`${n}`));
    for (const box of boxes) await box.call("set", box.key.padEnd(19_000));
    expect(meter("Box").loaded).toBe(5);
    await boxes[19].call("set", "".padEnd(200_000));
    expect(meter("Box").loaded).toBe(0);
    for (const box of boxes.slice(0, 19)) expect(await box.call("get")).toBe(box.key.padEnd(19_000));
    expect(meter("Box").loaded).toBe(5);
  }));

const manyKeys = range(1, 20_000).map((n) => Box.at(`${n}`));

test.each([
  ["casts to one key", () => manyKeys.map((_, n) => manyKeys[0].cast("push", n % 2))],
  ["casts to new keys", () => manyKeys.map((box) => box.cast("push", 1))],
  ["large states", () => manyKeys.slice(0, 100).map((box) => box.call("set", "".padEnd(200_000)))],
])("a small key's calls, with an id and a load, don't wait behind %s", async (_, flood) => {
  await Entities.start({ store: memoryStore(), entities: [Account, Box] });
  await Promise.all(manyKeys.slice(0, 100).map((box) => box.call("get")));
  let answered = 0;
  const requests = flood().map((request) => request.then(() => answered++));
  await Account.at("small").call("add", 1, { id: "first" });
  await Account.at("small").call("add", 1, { id: "second" });
  expect(answered).toBeLessThan(requests.length / 2);
  await Promise.all(requests);
});

test("a key's requests keep their order, whatever their sizes, among those of other keys", () =>
  simulate(async () => {
    await Entities.start({ store: memoryStore(), entities: [Box] });
    const answers = range(0, 19).map(() => []);
    const sizeOf = (n) => (n % 97 === 0 ? 100_000 : 1);
    const ask = (n) => Box.at(`${n % 20}`).call("set", `${n}`.padEnd(sizeOf(n)));
    await Promise.all(range(0, 3999).map((n) => ask(n).then(() => answers[n % 20].push(n))));
    expect(answers).toEqual(range(0, 19).map((key) => range(0, 199).map((round) => key + 20 * round)));
  }));
