import { once } from "node:events";
import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { Account, Box, codeOf, styles } from "./support.ts";

freshRuntime();

const start = (store = memoryStore(), entities = [Account, Box]) => Entities.start({ store, entities });
const box = Box.at("box");
const warning = (text) => ({ level: 40, msg: expect.stringContaining(text) });

describe.each(Object.keys(styles))("with %s handlers", (style) => {
  const run = (work) => box.call("run", styles[style](work));

  test.each([
    ["replaced", (ctx) => (ctx.state = ["late"])],
    ["changed in place", (ctx) => ctx.state.push("late")],
  ])("a state that is %s after its turn isn't stored, and gets a warning", (_, write) =>
    simulate(async (sim) => {
      await start();
      let kept: unknown;
      await run((ctx) => {
        kept = ctx;
      });
      write(kept);
      await sim.sleep(1);
      expect(await box.call("get")).toEqual([]);
      expect(sim.logs).toMatchObject([{ ...warning("after its turn had ended"), key: "box", request: "run" }]);
    }),
  );

  test("a state that is only read after its turn gets no warning", () =>
    simulate(async (sim) => {
      await start();
      let kept: { state: unknown };
      await run((ctx) => {
        kept = ctx;
        ctx.state.push(1);
      });
      expect(kept.state).toEqual([1]);
      await sim.sleep(1);
      expect(sim.logs).toEqual([]);
    }));

  test.each(["closed", 0, null])("%j, assigned after a delete, is kept though it was the state already", (state) =>
    simulate(async () => {
      await start();
      await box.call("set", state);
      await run((ctx) => {
        ctx.delete();
        ctx.state = state;
      });
      expect([await box.call("get"), (await Box.keys()).keys]).toEqual([state, ["box"]]);
    }),
  );

  test.each([
    ["changed in place", (ctx) => ctx.state.push(2)],
    ["put back", (ctx) => Object.assign(ctx, { state: ctx.state }) && undefined],
  ])("a state that is %s after a delete stays deleted, with a warning", (_, write) =>
    simulate(async (sim) => {
      await start();
      await box.call("set", [1]);
      await run((ctx) => {
        ctx.delete();
        write(ctx);
      });
      expect((await Box.keys()).keys).toEqual([]);
      expect(sim.logs).toMatchObject([warning("after ctx.delete()")]);
    }),
  );
});

test("a handler that goes on after its turnTimeout isn't asked for a missing await", () =>
  simulate(async (sim) => {
    await Entities.start({ store: memoryStore(), entities: [Box], turnTimeout: 100 });
    await codeOf(box.call("run", (ctx) => sim.sleep(200).then(() => ctx.state.push("late"))));
    await sim.sleep(500);
    expect(sim.logs.map(({ level }) => level)).toEqual([50]);
  }));

test("as many hung timers as maxLoaded get a warning that the rest wait", () =>
  simulate(async (sim) => {
    const Stuck = defineEntity({ name: "Stuck", init: () => 0, casts: { hang: (ctx) => ctx.self.sleep(3_600_000) } });
    await Entities.start({ store: memoryStore(), entities: [Stuck], maxLoaded: 8 });
    await Promise.all(Array.from({ length: 10 }, (_, key) => Stuck.at(`${key}`).cast("hang")));
    await sim.sleep(30_000);
    expect(sim.logs).toContainEqual(expect.objectContaining(warning("as many long turns as `maxLoaded`")));
  }));

test("the same fault on many keys gets one warning a minute", () =>
  simulate(async (sim) => {
    await start();
    const writeLate = async (key) => {
      const ctx = await Box.at(key).call("run", (ctx) => ctx);
      ctx.state = "late";
    };
    for (const key of ["a", "b", "c"]) await writeLate(key);
    expect(sim.logs).toHaveLength(1);
    await sim.sleep(60_000);
    await writeLate("d");
    expect(sim.logs).toHaveLength(2);
  }));

test("a call that is aborted at each repeat of its id gets a warning that says what to do", () =>
  simulate(async (sim) => {
    await start();
    const slow = ({ signal }) => once(signal, "abort").then(() => signal.throwIfAborted());
    expect(await codeOf(box.call("run", slow, { id: "charge" }))).toBe("timeout");
    await sim.sleep(10);
    expect(sim.logs).toEqual([]);
    expect(await codeOf(box.call("run", slow, { id: "charge" }))).toBe("timeout");
    await sim.sleep(10);
    expect(sim.logs).toMatchObject([warning("longer `timeout`")]);
  }));

describe("stored work for a type that nobody serves", () => {
  test("gets a warning at the start, and runs once the type is back", () =>
    simulate(async (sim) => {
      const store = memoryStore();
      let entities = await start(store);
      await box.call("run", (ctx) => ctx.setTimer("t", 1000, "push", "fired"));
      await entities.stop();
      entities = await start(store, [Account]);
      await sim.sleep(300_000);
      expect(sim.logs).toMatchObject([{ ...warning("no `Entities` is serving"), entity: "Box" }]);
      await entities.stop();
      await start(store);
      expect(await box.call("get")).toEqual(["fired"]);
    }));

  test("gets no warning if there is none", () =>
    simulate(async (sim) => {
      const store = memoryStore();
      const entities = await start(store);
      await box.cast("push", 1);
      await box.call("get");
      await entities.stop();
      await start(store, [Account]);
      await sim.sleep(300_000);
      expect(sim.logs).toEqual([]);
    }));

  test("gets a warning as soon as a turn adds some", () =>
    simulate(async (sim) => {
      const store = memoryStore();
      const Old = defineEntity({ name: "Old", init: () => 0, casts: { poke() {} } });
      await (await start(store, [Old])).stop();
      await start(store);
      await box.call("run", (ctx) => ctx.cast(Old.at("a"), "poke"));
      expect(sim.logs).toMatchObject([{ ...warning("no `Entities` is serving"), entity: "Old" }]);
    }));
});
