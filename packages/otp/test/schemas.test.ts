import { isAlive } from "beamish";
import { startThread } from "beamish/cluster";
import { defineMachine, defineServer } from "beamish/otp";
import { simulate } from "beamish/testing";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { failure, freshRuntime, record, settle } from "../../actors/test/support.ts";
import { Shop } from "./fixtures/shop.ts";

const logs = freshRuntime();

const later = async (n) => n !== 13;
const schemas = {
  zod: z.object({ items: z.array(z.string().transform(Number)) }),
  "async zod": z.object({ items: z.array(z.string().transform(Number).refine(later)) }),
  valibot: v.object({ items: v.array(v.pipe(v.string(), v.transform(Number))) }),
  "async valibot": v.objectAsync({
    items: v.arrayAsync(v.pipeAsync(v.string(), v.transform(Number), v.checkAsync(later))),
  }),
};

const keep = (list, { items }) => list.push(...items);
const handlers = {
  plain: (list) => (_ctx, order) => keep(list, order),
  async: (list) => async (_ctx, order) => keep(list, order),
  generator: (list) =>
    function* (ctx, order) {
      yield* ctx.self.pause();
      return keep(list, order);
    },
};

const behaviours = {
  server: (schemas, tables) => defineServer({ name: "Shop", init() {}, schemas, ...tables }),
  machine: (schemas, tables) =>
    defineMachine({ name: "Shop", init: () => ({ state: "open", data: 0 }), schemas, states: { open: tables } }),
};

describe.each(Object.keys(behaviours))("a %s", (kind) => {
  const define = behaviours[kind];
  const cases = Object.keys(schemas).flatMap((schema) => Object.keys(handlers).map((handler) => [schema, handler]));

  test.each(cases)("gives %s's output to its %s handlers in order, and refuses the rest", async (schema, handler) => {
    const got = [];
    const lost = record("deadLetter");
    const tables = { calls: { buy: handlers[handler](got) }, casts: { wish: handlers[handler](got) } };
    const shop = await define({ buy: schemas[schema], wish: schemas[schema] }, tables).start();

    shop.cast("wish", { items: ["1"] });
    shop.cast("wish", { items: [4321] });
    const refused = await shop.call("buy", { items: ["2", 3] }).catch((error) => error);
    expect(await shop.call("buy", { items: ["4"] })).toBe(2);

    expect(got).toEqual([1, 4]);
    expect(refused).toEqual(failure("invalid_payload", "items.1: "));
    expect(refused.issues).toEqual([{ message: expect.any(String), path: ["items", 1] }]);
    expect(lost).toMatchObject([{ reason: "unhandled", message: { request: "wish", payload: { items: [4321] } } }]);
    expect(logs).toMatchObject([{ level: 40, code: "invalid_payload", issues: expect.stringContaining("items") }]);
    expect(logs[0].msg).not.toContain("4321");
  });

  test.each([
    ["throws", () => JSON.parse("{")],
    ["rejects", async () => JSON.parse("{")],
  ])("lives on when a schema %s", async (_how, validate) => {
    const shop = await define({ buy: { "~standard": { validate } } }, { calls: { buy: () => 1 } }).start();
    await expect(shop.call("buy")).rejects.toMatchObject({ code: "invalid_payload", cause: expect.any(SyntaxError) });
    expect(isAlive(shop.pid)).toBe(true);
  });

  test("never handles a call that is cancelled while its schema is at work", () =>
    simulate(async (sim) => {
      const got = [];
      const slow = v.pipeAsync(
        v.number(),
        v.checkAsync(() => sim.sleep(10).then(() => true)),
      );
      const shop = await define({ buy: slow }, { calls: { buy: (_ctx, n) => got.push(n) } }).start();
      const abort = new AbortController();
      const first = shop.call("buy", 1, { signal: abort.signal }).catch((error) => error.code);
      await sim.sleep(5);
      abort.abort();
      await shop.call("buy", 2);
      expect([await first, got]).toEqual(["cancelled", [2]]);
    }));

  test.each([
    [{ by: z.number() }, '"by", which is no call or cast'],
    [{ buy: Number }, "schemas.buy must be a Standard Schema"],
    [{ buy: undefined }, "schemas.buy must be a Standard Schema"],
    [[z.number()], "schemas must be an object"],
  ])("refuses wrong schemas (%#)", (wrong, text) => {
    expect(() => define(wrong, { calls: { buy: () => 1 } })).toThrow(failure("invalid_argument", text));
  });
});

test("an error stays small however much is wrong", async () => {
  const shop = await behaviours.server({ buy: z.array(z.string()) }, { calls: { buy: () => 1 } }).start();
  const error = await shop.call("buy", Array(10_000).fill(0)).catch((error) => error);
  expect([error.issues.length, error.message.length < 1000]).toEqual([100, true]);
});

test("a refusal has the caller's stack", async () => {
  const shop = await behaviours.server({ buy: z.string() }, { calls: { buy: () => 1 } }).start();
  async function checkOut() {
    await shop.call("buy", 1);
  }
  await expect(checkOut()).rejects.toMatchObject({ stack: expect.stringContaining("checkOut") });
});

test("a postponed call's payload is transformed once for each handler that gets it", async () => {
  const Gate = defineMachine({
    name: "Gate",
    init: () => ({ state: "shut", data: 0 }),
    schemas: { pass: z.number().transform((n) => n + 1) },
    states: {
      shut: { calls: { pass: (ctx) => ctx.postpone() }, casts: { open: (ctx) => ctx.goto("open") } },
      open: { calls: { pass: (_ctx, n) => n } },
    },
  });
  const gate = await Gate.start();
  const passed = gate.call("pass", 1);
  await settle();
  gate.cast("open");
  expect(await passed).toBe(2);
});

test("requests from another node are checked, and the issues come back", async () => {
  const execArgv = ["--import", new URL("../../../test/docs/register-tsx.js", import.meta.url).href];
  const thread = await startThread(new URL("fixtures/shop.ts", import.meta.url), { name: "shop", execArgv });
  const shop = Shop.at({ node: "shop", name: "shop" });
  shop.cast("wish", 1);
  shop.cast("wish", -1);
  await expect(shop.call("buy", { count: 2 })).rejects.toMatchObject({
    code: "invalid_payload",
    issues: [{ path: ["count"] }],
  });
  expect(await shop.call("buy", { count: "2" })).toEqual([1, 2]);
  await thread.stop();
});
