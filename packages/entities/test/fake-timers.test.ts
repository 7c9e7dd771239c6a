/** A user's test may fake the timers and `Date`. That changes neither what can be stored nor when anything is due. */

import { setTimeout as delay } from "node:timers/promises";
import { now } from "beamish";
import { Entities, memoryStore, sqliteStore } from "beamish/entities";
import { simulate } from "beamish/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { Box, codeOf, newFile, styles } from "./support.ts";

freshRuntime();
afterEach(() => void vi.useRealTimers());

const DAY = 86_400_000;
const FAKES = {
  "fake timers": () => vi.useFakeTimers({ now: DAY }),
  "a fake date alone": () => vi.setSystemTime(DAY),
};
const start = (store = memoryStore()) => Entities.start({ store, entities: [Box] });
const box = Box.at("box");

describe.each(Object.entries(FAKES))("under %s", (_name, fake) => {
  test.each(Object.keys(styles))("a date is stored in a state, a cast and a reply (%s)", async (style) => {
    await start();
    fake();
    const stamp = styles[style]((ctx) => {
      ctx.state.push(new Date());
      return new Date();
    });
    expect(await box.call("run", stamp, { id: "id" })).toEqual(new Date(DAY));
    await box.cast("push", new Map([[new Date(1), new Date(2)]]));
    const kept = new Date(3);
    vi.useRealTimers();
    await box.cast("push", kept);
    expect(await box.call("get")).toStrictEqual([new Date(DAY), new Map([[new Date(1), new Date(2)]]), new Date(3)]);
  });

  test("a date that would lose something is still refused", async () => {
    await start();
    class Deadline extends Date {}
    fake();
    for (const date of [new Deadline(), Object.assign(new Date(), { zone: "UTC" })]) {
      expect(await codeOf(box.cast("push", date))).toBe("unstorable");
    }
  });

  test("a simulation stores dates, and keeps its own time", async () => {
    fake();
    await simulate(async (sim) => {
      await start();
      await box.call("run", (ctx) => ctx.setTimer("timer", 1000, "push", new Date()));
      await sim.sleep(1001);
      expect(await box.call("get")).toEqual([new Date(DAY)]);
    });
  });

  test("now() gives what Date.now() does", () => {
    fake();
    expect(now()).toBe(DAY);
  });

  describe.each([
    ["memory", memoryStore],
    ["SQLite", () => sqliteStore(newFile())],
  ])("in %s", (_name, store) => {
    test("a timer fires while the fake clock stands still", async () => {
      fake();
      await start(store());
      await box.cast("again", { left: 2, ms: 10 });
      while ((await box.call("get")).length < 3) await delay(5);
      expect(await box.call("get")).toEqual([2, 1, 0]);
    });

    test("a jump of the fake clock fires no timer, and expires no id", async () => {
      fake();
      const kept = store();
      const first = await start(kept);
      const begin = (ctx) => {
        ctx.setTimer("timer", DAY, "push", "fired");
        ctx.state.push("begun");
      };
      await box.call("run", begin, { id: "id" });
      vi.setSystemTime(40_000 * DAY);
      await first.stop();
      await start(kept);
      await box.call("run", begin, { id: "id" });
      expect(await box.call("get")).toEqual(["begun"]);
    });
  });
});
