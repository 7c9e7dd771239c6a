import { sendExit } from "beamish";
import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { upgrade } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { record } from "../../actors/test/support.ts";
import { Box, codeOf, meter } from "./support.ts";

freshRuntime();

const DAY = 86_400_000;
const messagesOf = (sim) => sim.logs.map(({ msg }) => msg);

/** Each way to write a handler that does `before`, sleeps for its payload's `ms`, and then does `after`. */
const sleepers = {
  async: (before, after) => async (ctx, payload) => {
    before(ctx, payload);
    if (payload.ms > 0) await ctx.self.sleep(payload.ms);
    return after(ctx, payload);
  },
  generator: (before, after) =>
    function* (ctx, payload) {
      before(ctx, payload);
      if (payload.ms > 0) yield* ctx.self.sleep(payload.ms);
      return after(ctx, payload);
    },
};

describe.each(Object.keys(sleepers))("with %s handlers", (style) => {
  function defineWorker(options = {}) {
    const runs = [];
    const work = sleepers[style](
      (ctx, { name }) => runs.push({ name, signal: ctx.signal }),
      (ctx, { name }) => ctx.state.done.push(name),
    );
    const spec = {
      name: "Worker",
      init: () => ({ done: [], notes: Array.from({ length: 100 }, (_, line) => ({ line, text: "a line of text" })) }),
      calls: { work, done: (ctx) => ctx.state.done, later: (ctx, payload) => ctx.setTimer("t", 10, "job", payload) },
      casts: { job: work },
    };
    return { Worker: defineEntity({ ...spec, ...options }), runs, spec };
  }

  test("a call that outlasts turnTimeout fails, changes nothing, and lets the next one in", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineWorker({ turnTimeout: 1000 });
      await Entities.start({ store: memoryStore(), entities: [Worker] });
      const worker = Worker.at("a");
      const [hung, next] = [worker.call("work", { name: "hung", ms: DAY }), worker.call("work", { name: "next" })];
      await expect(hung).rejects.toMatchObject({ code: "timeout", message: expect.stringContaining("turnTimeout") });
      expect(sim.now()).toBeLessThan(1100);
      expect(runs[0].signal.aborted).toBe(true);
      await next;
      expect(await worker.call("done")).toEqual(["next"]);
    }));

  test("a turn that ends within turnTimeout is left alone, however many follow each other", () =>
    simulate(async () => {
      const { Worker } = defineWorker();
      await Entities.start({ store: memoryStore(), entities: [Worker], turnTimeout: 1000 });
      for (const name of ["a", "b", "c"]) await Worker.at("a").call("work", { name, ms: 990 });
      expect(await codeOf(Worker.at("a").call("work", { name: "d", ms: 1010 }))).toBe("timeout");
      expect(await Worker.at("a").call("done")).toEqual(["a", "b", "c"]);
    }));

  test("a cast that outlasts turnTimeout uses an attempt each time, and is parked", () =>
    simulate(async (sim) => {
      const { Worker, runs } = defineWorker({ turnTimeout: 1000, retry: { attempts: 3 } });
      await Entities.start({ store: memoryStore(), entities: [Worker] });
      await Worker.at("a").cast("job", { name: "hung", ms: DAY });
      await Worker.at("a").cast("job", { name: "next" });
      await sim.sleep(10_000);
      expect(runs.map(({ name }) => name)).toEqual(["hung", "hung", "hung", "next"]);
      expect((await Worker.parked()).casts).toMatchObject([{ attempts: 3, error: expect.stringContaining("1000 ms") }]);
    }));

  test("Infinity allows any turn in silence, and an upgrade can change that", () =>
    simulate(async (sim) => {
      const { Worker, spec } = defineWorker({ turnTimeout: Infinity });
      await Entities.start({ store: memoryStore(), entities: [Worker], turnTimeout: 10 });
      const work = () => codeOf(Worker.at("a").call("work", { name: "slow", ms: 60_000 }, { timeout: Infinity }));
      expect([await work(), sim.logs]).toEqual(["no error", []]);
      await upgrade(Worker, defineEntity({ ...spec, turnTimeout: 1000 }));
      expect(await work()).toBe("timeout");
    }));

  test("without a turnTimeout a long turn is reported once, and goes on", () =>
    simulate(async (sim) => {
      const { Worker } = defineWorker();
      const events = record("longTurn");
      await Entities.start({ store: memoryStore(), entities: [Worker] });
      await Worker.at("a").cast("job", { name: "slow", ms: 100_000 });
      await sim.sleep(9000);
      expect(sim.logs).toEqual([]);
      await sim.sleep(100_000);
      expect(sim.logs).toMatchObject([{ level: 40, entity: "Worker", key: "a", request: "job" }]);
      expect(messagesOf(sim)[0]).toContain("turnTimeout");
      expect(events).toMatchObject([{ type: "Worker", key: "a", request: "job", ms: 10_000 }]);
      expect(await Worker.at("a").call("done")).toEqual(["slow"]);
    }));

  test.each(["cast", "timer"])("a %s that outlasts every stop is parked, and what is behind it runs", (kind) =>
    simulate(async (sim) => {
      const { Worker, runs } = defineWorker();
      const store = memoryStore();
      let entities = await Entities.start({ store, entities: [Worker] });
      if (kind === "cast") await Worker.at("a").cast("job", { name: "hung", ms: DAY });
      else await Worker.at("a").call("later", { name: "hung", ms: DAY });
      await sim.sleep(100);
      await Worker.at("a").cast("job", { name: "next" });
      for (let restart = 0; restart < 9; restart++) {
        await sim.sleep(2000);
        await entities.stop();
        entities = await Entities.start({ store, entities: [Worker] });
      }
      expect(runs.filter(({ name }) => name === "hung")).toHaveLength(8);
      expect(await Worker.at("a").call("done")).toEqual(["next"]);
      const [parked] = (await Worker.parked()).casts;
      expect(parked).toMatchObject({ request: "job", error: expect.stringContaining("never finished") });
      // An operator's retry starts the count afresh.
      await Worker.retryParked(parked.id);
      await sim.sleep(100);
      expect(runs.filter(({ name }) => name === "hung")).toHaveLength(9);
    }),
  );

  test("a slow cast that one deploy cuts short isn't parked, though it has one attempt", () =>
    simulate(async (sim) => {
      const { Worker } = defineWorker({ retry: { attempts: 1 } });
      const store = memoryStore();
      const entities = await Entities.start({ store, entities: [Worker] });
      await Worker.at("a").cast("job", { name: "slow", ms: 8000 });
      await entities.stop();
      await Entities.start({ store, entities: [Worker] });
      await sim.sleep(9000);
      expect(await Worker.at("a").call("done")).toEqual(["slow"]);
    }));

  test("after a crash, a cast whose commits keep failing isn't taken for one that never finishes", () =>
    simulate(async (sim) => {
      const store = memoryStore();
      let runs = 0;
      const job = sleepers[style](
        () => ++runs,
        (ctx) => ctx.state.done.push("done") && runs < 12 && store.failNextCommit(),
      );
      const { Worker } = defineWorker({ casts: { job } });
      const entities = await Entities.start({ store, entities: [Worker] });
      await Worker.at("a").cast("job", { ms: 100 });
      await sim.sleep(10);
      sendExit(entities.pid, "kill");
      await sim.sleep(10);
      await Entities.start({ store, entities: [Worker] });
      await sim.sleep(60_000);
      expect([runs, await Worker.at("a").call("done")]).toEqual([12, ["done"]]);
    }));

  test("hung casts that fill the room for waking keep no other type's timer waiting", () =>
    simulate(async (sim) => {
      const { Worker } = defineWorker();
      const store = memoryStore();
      const options = { store, entities: [Worker, Box], drain: 0, maxLoaded: 1000 };
      const entities = await Entities.start(options);
      await Promise.all(Array.from({ length: 300 }, (_, key) => Worker.at(`${key}`).call("later", { ms: DAY })));
      await Box.at("box").call("run", (ctx) => ctx.setTimer("t", 5000, "push", "fired"));
      await entities.stop();
      await sim.sleep(100);
      await Entities.start(options);
      await sim.sleep(5000);
      expect(meter("Worker").loaded).toBeGreaterThanOrEqual(250);
      expect(meter("Box").totals.turns).toBe(1);
    }));
});

describe("retry", () => {
  function defineSubscription(isDown, retry) {
    return defineEntity({
      name: "Subscription",
      init: () => 0,
      retry,
      calls: { begin: (ctx) => ctx.setTimer("bill", 0, "bill"), billed: (ctx) => ctx.state },
      casts: {
        bill(ctx) {
          if (isDown()) throw new Error("the provider is down");
          ctx.state++;
          ctx.setTimer("bill", DAY, "bill");
        },
      },
    });
  }

  test("a type's own lets a daily timer outlast an outage that would park it", () =>
    simulate(async (sim) => {
      const isDown = () => sim.now() >= DAY && sim.now() < DAY + 3_600_000;
      const Subscription = defineSubscription(isDown, { attempts: Infinity });
      await Entities.start({ store: memoryStore(), entities: [Subscription], retry: { attempts: 2 } });
      await Subscription.at("ada").call("begin");
      await sim.sleep(30.5 * DAY);
      expect(await Subscription.at("ada").call("billed")).toBe(31);
    }));

  test("each field that a type leaves out is that of Entities", () =>
    simulate(async (sim) => {
      const times = [];
      const Subscription = defineSubscription(() => times.push(sim.now()), { min: 10_000, max: 10_000 });
      await Entities.start({ store: memoryStore(), entities: [Subscription], retry: { attempts: 3, max: 5 } });
      await Subscription.at("ada").call("begin");
      await sim.sleep(DAY);
      expect(times).toHaveLength(3);
      expect(times[2] - times[0]).toBeGreaterThanOrEqual(10_000);
    }));

  test.each([
    [{ retry: { attempts: 0 } }, "retry.attempts"],
    [{ retry: { min: 5, max: 1 } }, "retry.max"],
    [{ retry: { tries: 1 } }, "tries"],
    [{ retry: 3 }, "retry"],
    [{ turnTimeout: 0 }, "turnTimeout"],
    [{ turnTimeout: "5s" }, "turnTimeout"],
  ])("%j is refused", async (options, name) => {
    expect(() => defineEntity({ name: "Bad", init: () => 0, ...options })).toThrow(name);
    await expect(Entities.start({ store: memoryStore(), entities: [], ...options })).rejects.toThrow(name);
  });
});
