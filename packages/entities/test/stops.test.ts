import { shutdown } from "beamish";
import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { Supervisor } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { Account, Box, codeOf } from "./support.ts";

freshRuntime();

describe("a stop", () => {
  const handlers = {
    async: (runs) => async (ctx) => {
      runs.push(ctx.key);
      await ctx.self.sleep(100);
      ctx.state = await Account.at(`${ctx.key}'s`).call("add", 1);
    },
    generator: (runs) =>
      function* (ctx) {
        runs.push(ctx.key);
        yield* ctx.self.sleep(100);
        ctx.state = yield* Account.at(`${ctx.key}'s`).call("add", 1);
      },
  };

  test.each(Object.keys(handlers))("lets a cast's %s handler call another entity, and runs it once", (style) =>
    simulate(async (sim) => {
      const runs = [];
      const Relay = defineEntity({
        name: "Relay",
        init: () => 0,
        calls: { get: (ctx) => ctx.state },
        casts: { relay: handlers[style](runs) },
      });
      const options = { store: memoryStore(), entities: [Relay, Account] };
      const entities = await Entities.start(options);
      const keys = Array.from({ length: 20 }, (_, key) => `${key}`);
      await Promise.all(keys.map((key) => Relay.at(key).cast("relay")));
      await sim.sleep(10);
      await entities.stop();
      expect(sim.now()).toBeLessThan(500);
      await Entities.start(options);
      expect(await Promise.all(keys.map((key) => Relay.at(key).call("get")))).toEqual(keys.map(() => 1));
      expect(runs).toHaveLength(20);
    }),
  );

  test("isn't held up by casts that keep making more", () =>
    simulate(async (sim) => {
      const options = { store: memoryStore(), entities: [Box] };
      const entities = await Entities.start(options);
      await Box.at("box").cast("again", { left: 200, ms: 1 });
      await sim.sleep(50);
      await entities.stop();
      expect(sim.now()).toBeLessThan(200);
      await Entities.start(options);
      await sim.sleep(60_000);
      expect(await Box.at("box").call("get")).toHaveLength(201);
    }));

  test.each([
    ["shutdown()", () => shutdown()],
    ["a stop", (entities) => entities.stop()],
  ])("what is unfinished at %s doesn't reach the next store", async (_, end) => {
    const entities = await Entities.start({ store: memoryStore(), entities: [Box], drain: 20 });
    let runs = 0;
    const hang = (ctx) => ctx.state.push("late") && runs++ === 0 && ctx.self.sleep(60_000);
    const calls = [Box.at("box").call("run", hang), Box.at("box").call("set", ["late"]), Box.at("box").cast("push", 1)];
    const codes = Promise.all(calls.map(codeOf));
    await expect.poll(() => runs).toBe(1);
    await end(entities);
    await Entities.start({ store: memoryStore(), entities: [Box] });
    expect((await codes).slice(0, 2)).toEqual(["noproc", "noproc"]);
    expect(await Box.at("box").call("get")).toEqual([]);
  });
});

describe("waitForStore", () => {
  function downStore() {
    const store = memoryStore();
    store.setDown(true);
    return store;
  }

  test("without it, a store that is down fails the start at once", () =>
    simulate(async (sim) => {
      const started = Entities.start({ store: downStore(), entities: [Box] });
      await expect(started).rejects.toMatchObject({ cause: { code: "unavailable" } });
      expect(sim.now()).toBeLessThan(100);
    }));

  test("a start waits until the store is up, and says so once", () =>
    simulate(async (sim) => {
      const store = downStore();
      const started = Supervisor.start({
        children: [Entities.child({ store, entities: [Box], waitForStore: Infinity })],
      });
      await sim.sleep(600_000);
      store.setDown(false);
      await started;
      expect(sim.now()).toBeLessThan(603_000);
      expect(await Box.at("box").call("get")).toEqual([]);
      expect(sim.logs).toMatchObject([{ level: 40, msg: expect.stringContaining("is waiting for") }]);
    }));

  test("it fails with the store's error when the time is up", () =>
    simulate(async (sim) => {
      const started = Entities.start({ store: downStore(), entities: [Box], waitForStore: 30_000 });
      await expect(started).rejects.toMatchObject({ cause: { code: "unavailable" } });
      expect(Math.round(sim.now() / 1000)).toBe(30);
    }));

  test("shutdown() ends the wait at once", async () => {
    const code = codeOf(Entities.start({ store: downStore(), entities: [Box], waitForStore: Infinity }));
    await new Promise((resolve) => setTimeout(resolve, 20));
    await shutdown();
    expect(await code).not.toBe("no error");
  }, 2000);
});
