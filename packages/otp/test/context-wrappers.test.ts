/** A `ctx` and its signal still work when they are wrapped. */

import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { isCollected } from "../../actors/test/support.ts";
import { KINDS, Machine } from "./subjects.ts";

freshRuntime();

describe.each(Object.entries(KINDS))("a %s", (_kind, define) => {
  test("aborts an AbortSignal.any of an answered call at its exit, even after a collection", async () => {
    const server = await define().start();
    const signal = await server.call("run", (ctx) => AbortSignal.any([ctx.signal, new AbortController().signal]));
    await server.call("run", () => {});
    expect(await isCollected(new WeakRef({}))).toBe(true);
    await server.stop();
    expect(signal.aborted).toBe(true);
  });
});

test.each([(ctx) => new Proxy(ctx, {}), (ctx) => Object.create(ctx)])("a machine's ctx works as %s", async (wrap) => {
  const machine = await Machine.start();
  await machine.call("run", (ctx) => {
    wrap(ctx).data = 1;
    wrap(ctx).goto("b");
    wrap(ctx).setStateTimeout(Infinity);
  });
  expect(await machine.call("run", (ctx) => [wrap(ctx).state, wrap(ctx).data])).toEqual(["b", 1]);
});
