import type { Op } from "beamish";
import {
  defineEntity,
  defineJob,
  defineLog,
  Entities,
  type EntityContext,
  type EntityHandle,
  type Job,
  memoryStore,
  postgresStore,
} from "beamish/entities";
import type { HandleOf } from "beamish/otp";
import { Pool } from "pg";
import { expectTypeOf } from "vitest";
import { z } from "zod";

const Account = defineEntity({
  name: "Account",
  init: (_key: string) => ({ balance: 0 }),
  schemas: { rename: z.string().transform((text) => text.length) },
  calls: {
    balance: (ctx) => ctx.state.balance,
    rename: async (_ctx, length: number) => length,
    pay(ctx, { to, amount }: { to: string; amount: number }) {
      if (amount > ctx.state.balance) return ctx.fail(new Error("insufficient funds"));
      ctx.state.balance -= amount;
      ctx.cast(Account.at(to), "credit", amount);
      ctx.setTimer("review", 86_400_000, "close");
      // @ts-expect-error a wrong payload
      ctx.cast(Account.at(to), "credit", "5");
      // @ts-expect-error a call is no cast
      ctx.cast(Account.at(to), "balance");
    },
  },
  casts: {
    credit(ctx, amount: number) {
      ctx.state.balance += amount;
    },
    close(ctx) {
      if (ctx.state.balance === 0) ctx.delete();
    },
  },
});
const Other = defineEntity({ name: "Other", init: async () => "", calls: { balance: (ctx) => ctx.state } });

const ada: HandleOf<typeof Account> = Account.at("ada");
expectTypeOf(ada.call("balance")).toEqualTypeOf<Op<number>>();
expectTypeOf(ada.call("rename", "Ada")).toEqualTypeOf<Op<number>>();
expectTypeOf(ada.call("pay", { to: "joe", amount: 5 }, { id: "order" })).toEqualTypeOf<Op<undefined>>();
expectTypeOf(ada.cast("close", undefined, { id: "once" })).toEqualTypeOf<Op<void>>();
expectTypeOf(Other.at("a").call("balance")).toEqualTypeOf<Op<string>>();
// @ts-expect-error options in the payload's place
ada.cast("close", { id: "once" });
// @ts-expect-error a cast is no call
ada.call("credit", 1);
// @ts-expect-error another entity's handle
export const wrong: HandleOf<typeof Account> = Other.at("a");
export const any: EntityHandle<unknown, unknown> = ada;

Entities.start({ store: memoryStore(), entities: [Account, Other] });
Entities.child({ store: postgresStore(new Pool()), entities: [Account] });
// @ts-expect-error a URL is no store
Entities.start({ store: "postgres://localhost", entities: [Account] });

const charge = defineJob({ run: async (job, cents: number) => (cents > 0 ? { receipt: job.id } : job.fail("empty")) });
const count = defineJob({
  *run(job: Job<never, number>) {
    yield* job.save((job.progress ?? 0) + 1);
    // @ts-expect-error a wrong progress
    yield* job.save("1");
    return 5;
  },
});
const helper = (ctx: EntityContext<{ status: string }>) => ctx.state.status;
const Order = defineEntity({
  name: "Order",
  done: {
    charge(ctx, result, job) {
      expectTypeOf([result, job.payload, helper(ctx)] as const).toEqualTypeOf<
        readonly [{ receipt: string }, number, string]
      >();
      ctx.startJob("count");
    },
    count: (_ctx, result) => expectTypeOf(result).toEqualTypeOf<number>(),
  },
  init: () => ({ status: "new" }),
  calls: {
    annotated: (ctx: EntityContext<{ status: string }>) => ctx.key,
    pay(ctx, cents: number) {
      // @ts-expect-error a wrong name
      ctx.startJob("chrage", cents);
      // @ts-expect-error a wrong payload
      ctx.startJob("charge", "5");
      // @ts-expect-error no payload
      ctx.startJob("charge");
      return ctx.startJob("charge", cents);
    },
  },
  reads: { status: (ctx, prefix: string) => prefix + ctx.state.status },
  failed: { charge: (_ctx, _error, job) => expectTypeOf(job.payload).toEqualTypeOf<number>() },
  jobs: { charge, count },
});
expectTypeOf(Order.at("a").call("status", "is ")).toEqualTypeOf<Op<string>>();
expectTypeOf(Order.at("a").call("pay", 5)).toEqualTypeOf<Op<string>>();
// @ts-expect-error an outcome of no job
defineEntity({ name: "Bad", init: () => 0, jobs: { charge }, done: { count() {} } });
// @ts-expect-error an entity with no jobs
defineEntity({ name: "Bad", init: () => 0, calls: { pay: (ctx) => ctx.startJob("charge", 1) } });

type Said = { text: string };
const stream = defineJob({
  async run(job: Job<Said, number>) {
    expectTypeOf(await job.append({ text: "a" }, { progress: 1 })).toEqualTypeOf<number>();
    // @ts-expect-error not an entry
    await job.append({ txt: "a" });
    // @ts-expect-error not its progress
    await job.append({ text: "a" }, { progress: "1" });
  },
});
const Room = defineEntity({
  name: "Room",
  init: () => ({}),
  calls: {
    say(ctx, text: string) {
      // @ts-expect-error not an entry
      ctx.append(text);
      return ctx.append({ text });
    },
  },
  reads: { seq: (ctx) => ctx.seq },
  done: { stream: (ctx) => ctx.append({ text: "done" }) },
  jobs: { stream, charge, count, inline: defineJob({ run: () => 1 }) },
  log: defineLog<Said | { left: string }>(),
});
expectTypeOf((await Room.at("a").history()).entries[0]?.entry).toEqualTypeOf<Said | { left: string } | undefined>();
for await (const { entry } of Room.at("a").follow()) expectTypeOf(entry).toEqualTypeOf<Said | { left: string }>();
// @ts-expect-error a job that appends what the log doesn't hold
defineEntity({ name: "Bad", init: () => 0, jobs: { stream }, log: defineLog<number>() });
// @ts-expect-error an entity with no log
defineEntity({ name: "Bad", init: () => 0, calls: { say: (ctx) => ctx.append("text") } });
