import type { Op } from "beamish";
import { defineMachine, defineServer } from "beamish/otp";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import { z } from "zod";

const Counter = defineServer({
  name: "Counter",
  init: () => ({ count: 0 }),
  schemas: {
    add: z.number(),
    parse: z.string().transform(Number),
    step: z.number().default(1),
    set: v.pipe(v.string(), v.transform(Number)),
    check: v.pipeAsync(
      v.string(),
      v.checkAsync(async () => true),
    ),
  },
  calls: {
    add: (ctx, by: number) => (ctx.state.count += by),
    parse: (ctx, parsed: number) => [ctx.state.count + parsed],
    step: async (ctx, by: number) => ctx.state.count + by,
    check: (_ctx, text: string) => text,
    plain: (_ctx, flag: boolean) => flag,
  },
  casts: { set: (ctx, count: number) => void Object.assign(ctx.state, { count }) },
});

const counter = Counter.at("counter");
expectTypeOf(counter.call("add", 1)).toEqualTypeOf<Op<number>>();
expectTypeOf(counter.call("parse", "1")).toEqualTypeOf<Op<number[]>>();
expectTypeOf(counter.call("step")).toEqualTypeOf<Op<number>>();
expectTypeOf(counter.call("plain", true)).toEqualTypeOf<Op<boolean>>();
counter.cast("set", "1");
// @ts-expect-error a caller gives the schema's input, not its output
counter.call("parse", 1);
// @ts-expect-error the same for a cast
counter.cast("set", 1);

const spec = { name: "Wrong", init() {} };
// @ts-expect-error the output doesn't fit the handler
defineServer({ ...spec, schemas: { add: z.string() }, calls: { add: (_ctx, by: number) => by } });
// @ts-expect-error the output is wider than what the handler takes
defineServer({ ...spec, schemas: { add: z.number().optional() }, calls: { add: (_ctx, by: number) => by } });
// @ts-expect-error the same for valibot, and a cast
defineServer({ ...spec, schemas: { add: v.string() }, casts: { add: (_ctx, by: number) => by } });
// @ts-expect-error no schema
defineServer({ ...spec, schemas: { add: Number }, calls: { add: (_ctx, by: number) => by } });

const Door = defineMachine({
  name: "Door",
  init: () => ({ state: "shut", data: 0 }),
  schemas: { open: z.string().transform(Number) },
  states: {
    shut: { calls: { open: (ctx, code: number) => code === ctx.data } },
    ajar: { calls: { open: () => true } },
  },
});
expectTypeOf(Door.at("door").call("open", "1234")).toEqualTypeOf<Op<boolean>>();

defineMachine({
  name: "Wrong",
  init: () => ({ state: "shut", data: 0 }),
  schemas: { open: z.string() },
  // @ts-expect-error the output doesn't fit the handler
  states: { shut: { calls: { open: (_ctx, code: number) => code } } },
});
