//   new → reserving → charging → confirming → paid
//             └───────────┴──────────┴──────→ sold_out, failed, cancelled or expired
import { now } from "beamish";
import { defineEntity, defineJob, type EntityContext } from "beamish/entities";
import type { Provider } from "./provider.ts";

const MINUTE = 60_000;

type Open = "reserving" | "charging" | "confirming";
type Closed = "sold_out" | "failed" | "cancelled" | "expired";
export type Status = "new" | Open | Closed | "paid";

export interface Item {
  sku: string;
  quantity: number;
  cents: number;
}

interface OrderState extends Item {
  status: Status;
  placedAt: number;
  chargeJob: string;
  payment?: string;
  isRefunded?: boolean;
}

export const isOpen = (status: Status): boolean => ["reserving", "charging", "confirming"].includes(status);
const isCount = (value: number): boolean => Number.isSafeInteger(value) && value > 0;

/** It takes the provider, so that a test can give one that fails on cue. */
export function defineShop(provider: Provider) {
  // A job may run more than once. Its id is the same each time, so the provider can tell.
  const charge = defineJob({
    timeout: 10_000,
    retry: { attempts: 10, max: MINUTE },
    async run(job, cents: number) {
      const answer = await provider.charge(job.key, cents, { idempotencyKey: job.id, signal: job.signal });
      // A throw would be tried again, and this is final.
      if (answer === "declined") return job.fail(new Error("the card was declined"));
    },
  });

  const refund = defineJob({
    timeout: 10_000,
    retry: { attempts: Infinity }, // We owe the money however long the provider is down.
    run: (job, payment: string) => provider.refund(payment, { idempotencyKey: job.id, signal: job.signal }),
  });

  // Stock and orders talk by stored casts, which are handled exactly once.
  const Stock = defineEntity({
    name: "Stock",
    init: () => ({ available: 0 }),
    reads: { available: (ctx) => ctx.state.available },
    casts: {
      add(ctx, quantity: number): void {
        ctx.state.available += quantity;
      },
      reserve(ctx, { order, quantity }: { order: string; quantity: number }): void {
        const isEnough = quantity <= ctx.state.available;
        if (isEnough) ctx.state.available -= quantity;
        ctx.cast(Order.at(order), isEnough ? "reserved" : "soldOut");
      },
    },
  });

  const Order = defineEntity({
    name: "Order",
    init: (): OrderState => ({ status: "new", sku: "", quantity: 0, cents: 0, placedAt: 0, chargeJob: "" }),
    jobs: { charge, refund },
    reads: { get: (ctx) => ctx.state },
    calls: {
      place(ctx, { sku, quantity, cents }: Item) {
        if (ctx.state.status !== "new") return ctx.fail(new Error("the order has been placed already"));
        if (![quantity, cents].every(isCount)) return ctx.fail(new Error("amounts must be whole numbers from 1"));
        ctx.state = { ...ctx.state, status: "reserving", sku, quantity, cents, placedAt: now() };
        ctx.cast(Stock.at(sku), "reserve", { order: ctx.key, quantity });
        ctx.setTimer("expiry", 15 * MINUTE, "expire");
      },
      cancel(ctx): Status {
        close(ctx, "cancelled");
        return ctx.state.status;
      },
      /** The webhook, which alone says that money was taken: a charge that timed out may have gone through. */
      paid(ctx, payment: string) {
        if (ctx.state.status === "new") return ctx.fail(new Error("there is no such order"));
        // An order has one payment, so this is a repeat. A request's `id` would catch it too, but only for a day.
        if (ctx.state.payment !== undefined) return;
        ctx.state.payment = payment;
        if (ctx.state.status === "charging" || ctx.state.status === "confirming") end(ctx, "paid");
        else ctx.startJob("refund", payment);
      },
    },
    casts: {
      reserved(ctx): void {
        if (ctx.state.status === "reserving") {
          ctx.state.status = "charging";
          ctx.state.chargeJob = ctx.startJob("charge", ctx.state.cents);
        } else release(ctx); // It was closed while the stock was being reserved.
      },
      soldOut: (ctx): void => close(ctx, "sold_out"),
      expire: (ctx): void => close(ctx, "expired"),
    },
    // A cancelled job has no outcome, so those of `charge` find the order still charging.
    done: {
      charge(ctx): void {
        ctx.state.status = "confirming";
      },
      refund(ctx): void {
        ctx.state.isRefunded = true;
      },
    },
    failed: { charge: (ctx): void => close(ctx, "failed") },
  });

  /** Gives up an open order, and undoes what it has done so far. */
  function close(ctx: EntityContext<OrderState>, status: Closed): void {
    if (!isOpen(ctx.state.status)) return;
    if (ctx.state.status !== "reserving") release(ctx);
    end(ctx, status);
  }

  function end(ctx: EntityContext<OrderState>, status: Closed | "paid"): void {
    ctx.state.status = status;
    ctx.cancelJob(ctx.state.chargeJob);
    ctx.cancelTimer("expiry");
  }

  function release(ctx: EntityContext<OrderState>): void {
    ctx.cast(Stock.at(ctx.state.sku), "add", ctx.state.quantity);
  }

  return { Order, Stock };
}
