import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { upgrade } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { freshRuntime } from "../../../test/support/index.ts";
import { codeOf, meter } from "./support.ts";

freshRuntime();

const styles = {
  plain: (ctx, look) => look(ctx),
  async: async (ctx, look) => look(ctx),
  *generator(ctx, look) {
    yield* Other.at("other").call("ping");
    return look(ctx);
  },
  promise: (ctx, look) => Promise.resolve().then(() => look(ctx)),
};
const Other = defineEntity({ name: "Other", init: () => 0, calls: { ping() {} } });
const init = () => ({
  items: Array.from({ length: 200 }, (_, n) => ({ n, text: "a line of text" })),
  at: new Date(5),
  tags: new Set([{ name: "tag" }]),
  prices: new Map([["a", { cents: 1 }]]),
});

describe.each(Object.keys(styles))("with %s reads", (style) => {
  const spec = { name: "Cart", init, reads: { look: styles[style] }, calls: { run: (ctx, handler) => handler(ctx) } };
  async function serve(more = {}, store = memoryStore()) {
    const Cart = defineEntity({ ...spec, ...more });
    const entities = await Entities.start({ store, entities: [Cart, Other] });
    const cart = Cart.at("a");
    return { Cart, cart, store, entities, read: (look = (ctx) => ctx.state) => cart.call("look", look) };
  }

  test("one answers during a 30 s turn, from the state before it, also to that turn itself", () =>
    simulate(async (sim) => {
      const { cart, read } = await serve({ turnTimeout: Infinity });
      const count = () => read((ctx) => ctx.state.items.length);
      async function slow(ctx) {
        ctx.state.items.pop();
        await ctx.self.sleep(30_000);
        return count();
      }
      const turn = cart.call("run", slow, { timeout: 60_000 });
      await sim.sleep(10);
      expect([await count(), sim.now() < 100]).toEqual([200, true]);
      expect([await turn, await count()]).toEqual([200, 199]);
    }));

  test.each([
    (ctx) => (ctx.state = 1),
    (ctx) => ctx.state.items.pop(),
    (ctx) => ctx.state.items[3].n++,
    (ctx) => ctx.state.at.setTime(0),
    (ctx) => ctx.state.tags.clear(),
    (ctx) => ctx.state.prices.set("b", 1),
    (ctx) => ctx.state.prices.get("a").cents++,
  ])("%s fails, and changes nothing", async (change) => {
    const { read } = await serve();
    await expect(read(change)).rejects.toMatchObject({ code: "exited", cause: expect.any(TypeError) });
    expect(await read()).toStrictEqual(init());
  });

  test("bytes that it changes are its own", async () => {
    const { read } = await serve({ init: () => Buffer.from("abc") });
    await read((ctx) => ctx.state.fill(0));
    expect(String(await read())).toBe("abc");
  });

  test("all share one state, and each reply is a copy that can be changed and stored", async () => {
    const { cart, read } = await serve();
    const seen = new Set();
    for (const _ of [1, 2, 3]) await read((ctx) => seen.add(ctx.state).size);
    expect(seen.size).toBe(1);
    const copy = await read();
    copy.items[0].n = "mine";
    copy.prices.get("a").cents++;
    copy.tags.clear();
    copy.at.setTime(6);
    expect(await read()).toStrictEqual(init());
    await cart.call("run", (ctx) => void Object.assign(ctx, { state: copy }));
    expect(await read()).toStrictEqual(copy);
  });

  test("it sees a migrated state and writes nothing, so older code can still have the row", async () => {
    const { cart, store, entities } = await serve();
    await cart.call("run", (ctx) => ctx.state.items.splice(1) && undefined);
    await entities.stop();
    const newer = await serve({ version: 2, migrate: async (old) => old.items.length }, store);
    expect([await newer.read(), meter("Cart").totals.commits]).toEqual([1, 0]);
    await newer.entities.stop();
    expect(await (await serve({}, store)).read((ctx) => ctx.state.items)).toHaveLength(1);
  });

  test("a row that is newer than the code fails it", async () => {
    const { cart, store, entities } = await serve({ version: 2 });
    await cart.call("run", (ctx) => ctx.state.items.pop());
    await entities.stop();
    expect(await codeOf((await serve({}, store)).read())).toBe("unreadable");
  });

  test("it shows no turn whose commit fails, and nothing while the store is down", async () => {
    const { cart, read, store } = await serve();
    await read();
    store.failNextCommit();
    const [, seen] = await Promise.allSettled([cart.call("run", (ctx) => ctx.state.items.pop()), read()]);
    expect(seen.value?.items.length ?? 200).toBe(200);
    store.setDown(true);
    expect(await codeOf(read())).toBe("unavailable");
  });

  test("it follows a delete and an upgrade, and can refuse", async () => {
    const { Cart, cart, read } = await serve();
    await cart.call("run", (ctx) => ctx.state.items.pop());
    await cart.call("run", (ctx) => ctx.delete());
    expect(await read()).toEqual(init());
    await expect(read((ctx) => ctx.fail(new RangeError("no")))).rejects.toThrow(RangeError);
    await cart.call("run", (ctx) => ctx.state.items.pop());
    await upgrade(Cart, defineEntity({ ...spec, version: 2, migrate: (old) => old.items.length }));
    expect(await read()).toBe(199);
  });
});

test("a read that hangs is named as the cause of its timeout", async () => {
  const Box = defineEntity({ name: "Box", init: () => 0, reads: { hang: () => new Promise(() => {}) } });
  await Entities.start({ store: memoryStore(), entities: [Box] });
  await expect(Box.at("a").call("hang", undefined, { timeout: 300 })).rejects.toThrow("the read's handler");
});

test("a read's schema is applied", async () => {
  const Box = defineEntity({
    name: "Box",
    init: () => 10,
    schemas: { plus: z.string().transform(async (text) => text.length) },
    reads: { plus: (ctx, length) => ctx.state + length },
  });
  await Entities.start({ store: memoryStore(), entities: [Box] });
  expect([await Box.at("a").call("plus", "abc"), await codeOf(Box.at("a").call("plus", 1))]).toEqual([
    13,
    "invalid_payload",
  ]);
});
