import { name, type Op, send } from "beamish";
import { defineServer, type From, reply } from "beamish/otp";
import { expectTypeOf } from "vitest";

const Counter = defineServer({
  name: "Counter",
  init: (start: number, ctx) => ({ count: start, self: ctx.self, waiting: [] as From<number>[] }),
  calls: {
    add: (ctx, by: number) => (ctx.state.count += by),
    read: (ctx) => ctx.state.count,
    text: async (ctx, radix?: number) => ctx.state.count.toString(radix),
    *slow(ctx) {
      yield* ctx.self.sleep(1);
      return [ctx.state.count];
    },
    later: (ctx) => ctx.defer<Date>(),
    positive: (ctx) => (ctx.state.count > 0 ? ctx.state.count : ctx.fail(new Error("not yet"))),
  },
  casts: {
    set(ctx, count: number) {
      expectTypeOf(ctx.state.count).toEqualTypeOf<number>();
      ctx.state.count = count;
      // @ts-expect-error a wrong state
      ctx.state = { count: "none" };
    },
    reset(ctx) {
      // @ts-expect-error a wrong reply
      for (const from of ctx.state.waiting) reply(from, "zero");
    },
  },
  info(ctx, message: { type: "tick" }) {
    expectTypeOf(ctx.state.count).toEqualTypeOf<number>();
    return message;
  },
});

const counter = await Counter.start(0, { name: name<{ type: "tick" }>("counter") });
expectTypeOf(counter.call("add", 1, { timeout: 5 })).toEqualTypeOf<Op<number>>();
expectTypeOf(counter.call("read", undefined, { timeout: 5 })).toEqualTypeOf<Op<number>>();
expectTypeOf(counter.call("text")).toEqualTypeOf<Op<string>>();
expectTypeOf(counter.call("slow")).toEqualTypeOf<Op<number[]>>();
expectTypeOf(counter.call("later")).toEqualTypeOf<Op<Date>>();
expectTypeOf(Counter.at("counter").call("positive")).toEqualTypeOf<Op<number>>();
expectTypeOf(counter.call("read")).toExtend<Promise<number>>();
counter.cast("reset");
send(counter.pid, { type: "tick" });

// @ts-expect-error a wrong argument
Counter.start("0");
// @ts-expect-error a missing argument
Counter.start();
// @ts-expect-error a name for other messages
Counter.start(0, { name: name<number>("counter") });
// @ts-expect-error an unknown request
counter.call("subtract", 1);
// @ts-expect-error a cast is not a call
counter.call("reset");
// @ts-expect-error a wrong payload
counter.call("add", "1");
// @ts-expect-error a missing payload
counter.call("add");
// @ts-expect-error options in the payload's place
counter.call("read", { timeout: 5 });
// @ts-expect-error a wrong payload
counter.cast("set", "1");
// @ts-expect-error a wrong message
send(counter.pid, { type: "tock" });

const Slow = defineServer({
  name: "Slow",
  init: async () => ({ rows: [1] }),
  calls: { rows: (ctx) => ctx.state.rows },
});
expectTypeOf((await Slow.start()).call("rows")).toEqualTypeOf<Op<number[]>>();
// @ts-expect-error it has no casts
Slow.at("slow").cast("anything");

const Stepwise = defineServer({
  name: "Stepwise",
  *init(ms: number, ctx) {
    yield* ctx.self.sleep(ms);
    return { ms };
  },
  calls: { ms: (ctx) => ctx.state.ms },
});
expectTypeOf(Stepwise.at("stepwise").call("ms")).toEqualTypeOf<Op<number>>();

// A migration may come before `init`, and takes the old state's type from its annotation.
const Migrated = defineServer({
  name: "Counter",
  version: 2,
  migrate: (old: { count: number }, from) => ({ total: old.count + from, log: [] }),
  init: (total: number, _ctx) => ({ total, log: [] as string[] }),
  calls: { log: (ctx) => ctx.state.log },
});
expectTypeOf(Migrated.at("counter").call("log")).toEqualTypeOf<Op<string[]>>();

// @ts-expect-error: a migration gives this version's state
defineServer({ name: "Counter", init: () => ({ total: 0 }), migrate: (count: number) => ({ count }) });
