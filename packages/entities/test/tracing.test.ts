import { AsyncLocalStorage } from "node:async_hooks";
import { configure } from "beamish";
import { defineEntity, defineJob, Entities, memoryStore, sqliteStore } from "beamish/entities";
import { simulate } from "beamish/testing";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { defineOrder, forgetSpans, inSpan, PLACED, pathsOf, spanStore, spans } from "../../../test/support/tracing.js";
import { newFile, querySqlite, until } from "./support.ts";

const logs = freshRuntime();
beforeEach(() => {
  forgetSpans();
  configure({ context: [spanStore] });
});
afterEach(() => configure({ context: [] }));

const STORES = { memory: () => memoryStore(), SQLite: () => sqliteStore(newFile()) };
const pathsOnce = (count: number) => until(() => spans().length >= count).then(() => pathsOf(spans()));

describe.each(Object.keys(STORES))("on the %s store", (kind) => {
  describe.each(["async", "generator"])("with %s handlers", (style) => {
    const Order = defineOrder({ defineEntity, defineJob }, style);

    test("one trace follows a request through a cast, a timer, jobs and their outcomes", async () => {
      await Entities.start({ store: STORES[kind](), entities: [Order] });
      await inSpan("request", () => Order.at("a").call("place", "b"));
      expect(await pathsOnce(PLACED.length)).toEqual(PLACED);
    });

    test("each of a key's casts has its own sender's context, or none", async () => {
      await Entities.start({ store: STORES[kind](), entities: [Order] });
      const note = () => Order.at("a").cast("note");
      await Promise.all([inSpan("one", note), note(), inSpan("two", note)]);
      expect(await pathsOnce(5)).toEqual(["note", "one", "one > note", "two", "two > note"]);
    });

    test("a timer keeps its context through a restart", async () => {
      const store = STORES[kind]();
      const first = await Entities.start({ store, entities: [Order] });
      await inSpan("request", () => Order.at("a").call("later", 500));
      await first.stop();
      await Entities.start({ store, entities: [Order] });
      expect(await pathsOnce(3)).toEqual(["request", "request > later", "request > later > note"]);
    });
  });
});

describe("the column on SQLite", () => {
  const Order = defineOrder({ defineEntity, defineJob }, "async");
  const hasColumn = (file) =>
    querySqlite(file, "SELECT name FROM pragma_table_info('beamish_casts')").some(({ name }) => name === "context");

  test("is added only once a store has a codec, which may be while entities run", async () => {
    const file = newFile();
    configure({ context: [{ ...spanStore, codec: undefined }] });
    await Entities.start({ store: sqliteStore(file), entities: [Order] });
    await inSpan("before", () => Order.at("a").cast("note"));
    expect([await pathsOnce(2), hasColumn(file)]).toEqual([["before", "note"], false]);
    configure({ context: [spanStore] });
    await inSpan("after", () => Order.at("a").cast("note"));
    expect([await pathsOnce(4), hasColumn(file)]).toEqual([["after", "after > note", "before", "note"], true]);
    expect(querySqlite(file, "SELECT version FROM beamish_format")).toEqual([{ version: 1 }]);
  });

  test("may be damaged, and the casts are handled all the same, with one warning", async () => {
    const file = newFile();
    const damage = ["'{'", "'null'", `'{"hops":1,"values":{"otel":7}}'`, `'{"hops":"x","values":{}}'`, "x'00ff'"];
    const first = await Entities.start({ store: sqliteStore(file), entities: [Order] });
    await inSpan("request", () => Promise.all(damage.map((_, key) => Order.at(`${key}`).call("later", 60_000))));
    await first.stop();
    for (const [key, text] of damage.entries())
      querySqlite(file, `UPDATE beamish_casts SET due = 0, context = ${text} WHERE key = '${key}'`);
    forgetSpans();
    await Entities.start({ store: sqliteStore(file), entities: [Order] });
    expect(await pathsOnce(damage.length)).toEqual(damage.map(() => "note"));
    expect(logs).toMatchObject([{ level: 40, msg: expect.stringContaining("is damaged") }]);
  });
});

describe("a store of one's own", () => {
  const tenant = new AsyncLocalStorage();
  const codec = { name: "tenant", encode: (value) => value, decode: (text) => text };
  const storeWith = (changes = {}) => ({
    getStore: () => tenant.getStore(),
    run: (value, work) => tenant.run(value, work),
    codec: { ...codec, ...changes },
  });
  const fail = () => {
    throw new Error("bug");
  };

  async function serve(...context) {
    configure({ context });
    const seen = [];
    const see = (next) => (ctx) => {
      seen.push(tenant.getStore());
      next?.(ctx);
    };
    const Loop = defineEntity({
      name: "Loop",
      init: () => null,
      jobs: { poll: defineJob({ run: (job) => job.self.sleep(1000) }) },
      casts: {
        see: see(),
        tick: see((ctx) => ctx.setTimer("tick", 1000, "tick")),
        poll: see((ctx) => ctx.startJob("poll")),
      },
      done: { poll: see((ctx) => ctx.startJob("poll")) },
    });
    await Entities.start({ store: memoryStore(), entities: [Loop] });
    return { seen, cast: (value, request) => tenant.run(value, () => Loop.at("a").cast(request)) };
  }

  test.each(["tick", "poll"])("leaves an endless loop (%s) after 32 steps", (request) =>
    simulate(async (sim) => {
      const { seen, cast } = await serve(storeWith());
      await cast("acme", request);
      await sim.sleep(50_000);
      expect(seen.slice(0, 40)).toEqual([...Array(32).fill("acme"), ...Array(8).fill(undefined)]);
    }),
  );

  test("carries any text up to the limit, and leaves a longer one out", () =>
    simulate(async (sim) => {
      const { seen, cast } = await serve(storeWith());
      const carried = ["", '\0"\\\ud800', "\0".repeat(10_000)];
      for (const text of [...carried, "x".repeat(10_001)]) await cast(text, "see");
      await sim.sleep(10);
      expect(seen).toEqual([...carried, undefined]);
      expect(sim.logs).toMatchObject([{ err: { message: expect.stringContaining("10000 characters") } }]);
    }));

  test.each([
    ["encode throws", { ...storeWith({ name: "bad", encode: fail }), run: (_value, work) => work() }],
    ["encode gives no text", { ...storeWith({ name: "bad", encode: () => 7 }), run: (_value, work) => work() }],
    ["decode throws", storeWith({ name: "bad", decode: fail })],
    ["run throws", { ...storeWith({ name: "bad" }), run: fail }],
  ])("whose %s harms neither the request nor another store, and is logged once", (_what, bad) =>
    simulate(async (sim) => {
      const { seen, cast } = await serve(bad, storeWith());
      for (const name of ["one", "two"]) await cast(name, "see");
      await sim.sleep(10);
      expect(seen).toEqual(["one", "two"]);
      expect(sim.logs).toMatchObject([{ msg: expect.stringContaining("goes without that context") }]);
    }),
  );

  test("is refused if its codec is incomplete, or has another's name", () => {
    const bad = [{ name: "" }, { name: 7 }, { encode: undefined }].map((changes) => [storeWith(changes)]);
    for (const context of [...bad, [{ ...storeWith(), codec: null }], [storeWith(), storeWith()]])
      expect(() => configure({ context })).toThrow(expect.objectContaining({ code: "invalid_argument" }));
  });
});
