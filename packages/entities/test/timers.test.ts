import { now } from "beamish";
import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { styles } from "./support.ts";

freshRuntime();

describe.each(["async", "generator"])("with %s handlers", (style) => {
  const Clock = defineEntity({
    name: "Clock",
    init: () => [],
    calls: { fired: (ctx) => ctx.state, run: (ctx, handler) => handler(ctx) },
    casts: {
      tick: styles[style]((ctx, name) => {
        if (name === "bad") throw new Error("no good");
        ctx.state.push([name, now()]);
      }),
    },
  });
  const clock = Clock.at("clock");
  const start = (store = memoryStore()) => Entities.start({ store, entities: [Clock] });
  const names = async () => (await clock.call("fired")).map(([name]) => name);
  const set = (delays) =>
    clock.call("run", (ctx) => {
      for (const [name, ms] of Object.entries(delays)) ctx.setTimer(name, ms, "tick", name);
    });

  test("a delay counts from setTimer, but nothing fires before its turn has ended", () =>
    simulate(async (sim) => {
      await start();
      const began = now();
      await clock.call("run", async (ctx) => {
        ctx.setTimer("short", 50, "tick", "short");
        ctx.setTimer("long", 1000, "tick", "long");
        await ctx.self.sleep(600);
      });
      await sim.sleep(1000);
      const waits = (await clock.call("fired")).map(([name, time]) => [name, Math.floor((time - began) / 10) * 10]);
      expect(waits).toEqual([
        ["short", 600],
        ["long", 1000],
      ]);
    }));

  test("a negative delay is none, and Infinity cancels", () =>
    simulate(async (sim) => {
      await start();
      await set({ past: -1, never: 100 });
      await set({ never: Infinity });
      await sim.sleep(1000);
      expect(await names()).toEqual(["past"]);
    }));

  test("overdue timers fire in due order, and before a call", () =>
    simulate(async (sim) => {
      const store = memoryStore();
      const entities = await start(store);
      await set({ third: 300, first: 100, second: 200 });
      await entities.stop();
      await sim.sleep(1000);
      await start(store);
      expect(await names()).toEqual(["first", "second", "third"]);
    }));

  test("a timer that throws holds nothing back", () =>
    simulate(async (sim) => {
      await start();
      await set({ bad: 10, timer: 20 });
      await sim.sleep(50);
      await clock.cast("tick", "cast");
      expect(await names()).toEqual(["timer", "cast"]);
    }));
});
