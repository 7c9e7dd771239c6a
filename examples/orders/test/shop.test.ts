// These run in virtual time, so nothing waits for a retry or an expiry.
import { Entities, memoryStore } from "beamish/entities";
import { Supervisor } from "beamish/otp";
import { explore, simulate } from "beamish/testing";
import { expect, test } from "vitest";
import { fakeProvider } from "../src/fake-provider.ts";
import { defineShop } from "../src/shop.ts";

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const TEAPOTS = { sku: "teapot", quantity: 2, cents: 5000 };

/** A shop with five teapots. Its webhooks wait in a list, for the test to deliver. */
async function openShop(isLost = (_what) => false) {
  const webhooks = [];
  const provider = fakeProvider({ isLost, onPayment: (order, payment) => webhooks.push({ order, payment }) });
  const { Order, Stock } = defineShop(provider);
  const spec = { store: memoryStore(), entities: [Order, Stock] };
  const start = () => Supervisor.start({ children: [Entities.child(spec)] });
  let tree = await start();
  await Stock.at("teapot").cast("add", 5);
  return {
    Order,
    order: Order.at("a"),
    async deliverWebhooks() {
      for (const { order, payment } of webhooks) await Order.at(order).call("paid", payment);
    },
    async restart() {
      await tree.stop();
      tree = await start();
    },
    books: async (key = "a") => ({
      status: (await Order.at(key).call("get")).status,
      stock: await Stock.at("teapot").call("available"),
      taken: [...provider.payments.values()],
    }),
  };
}

test("a flaky provider charges once, and its webhook counts once", () =>
  simulate(async (sim) => {
    const losses = { request: 3, answer: 2 };
    const shop = await openShop((what) => losses[what]-- > 0);
    await shop.order.call("place", TEAPOTS);
    await sim.sleep(MINUTE);
    expect(await shop.books()).toEqual({ status: "confirming", stock: 3, taken: [5000] });
    for (const _ of ["first", "again, days later"]) {
      await shop.deliverWebhooks();
      await sim.sleep(3 * DAY);
      expect(await shop.books()).toEqual({ status: "paid", stock: 3, taken: [5000] });
    }
    expect(await shop.order.call("cancel")).toBe("paid");
  }));

test("a webhook may overtake the answer to its charge", () =>
  simulate(async (sim) => {
    const shop = await openShop((what) => what === "answer");
    await shop.order.call("place", TEAPOTS);
    await sim.sleep(1000);
    await shop.deliverWebhooks();
    await sim.sleep(DAY);
    expect(await shop.books()).toEqual({ status: "paid", stock: 3, taken: [5000] });
  }));

test("an order for more than there is charges nothing", () =>
  simulate(async (sim) => {
    const shop = await openShop();
    await shop.order.call("place", { ...TEAPOTS, quantity: 6 });
    await sim.sleep(DAY);
    expect(await shop.books()).toEqual({ status: "sold_out", stock: 5, taken: [] });
  }));

test("a declined card gives the stock back at once", () =>
  simulate(async (sim) => {
    const shop = await openShop();
    await shop.order.call("place", { ...TEAPOTS, cents: 250_000 });
    await sim.sleep(100);
    expect(await shop.books()).toEqual({ status: "failed", stock: 5, taken: [] });
  }));

test("a charge that seemed to fail is refunded, through a day's outage and a restart", () =>
  simulate(async (sim) => {
    let lost = "answer";
    const shop = await openShop((what) => what === lost);
    await shop.order.call("place", TEAPOTS);
    await sim.sleep(10 * MINUTE);
    lost = "request";
    await shop.deliverWebhooks();
    await shop.deliverWebhooks();
    await sim.sleep(DAY);
    await shop.restart();
    expect(await shop.books()).toEqual({ status: "failed", stock: 5, taken: [5000] });
    expect((await shop.Order.jobs({ status: "retrying" })).jobs).toMatchObject([{ name: "refund" }]);
    lost = "nothing";
    await sim.sleep(10 * MINUTE);
    expect(await shop.books()).toEqual({ status: "failed", stock: 5, taken: [0] });
    expect(await shop.order.call("get")).toMatchObject({ isRefunded: true });
  }));

test("an unpaid order expires after 15 minutes, across a restart, and a late payment is refunded", () =>
  simulate(async (sim) => {
    const shop = await openShop();
    await shop.order.call("place", TEAPOTS);
    await shop.restart();
    await sim.sleep(15 * MINUTE - 1000);
    expect(await shop.books()).toMatchObject({ status: "confirming", stock: 3 });
    await sim.sleep(2000);
    expect(await shop.books()).toMatchObject({ status: "expired", stock: 5 });
    await shop.deliverWebhooks();
    await sim.sleep(1000);
    expect(await shop.books()).toEqual({ status: "expired", stock: 5, taken: [0] });
  }));

test("a cancel ends the retries", () =>
  simulate(async (sim) => {
    let isDown = true;
    const shop = await openShop(() => isDown);
    await shop.order.call("place", TEAPOTS);
    await sim.sleep(5000);
    expect(await shop.order.call("cancel")).toBe("cancelled");
    isDown = false;
    await sim.sleep(DAY);
    expect(await shop.books()).toEqual({ status: "cancelled", stock: 5, taken: [] });
  }));

test("bad requests are refused", () =>
  simulate(async () => {
    const { order } = await openShop();
    await expect(order.call("paid", "payment-1")).rejects.toThrow("no such order");
    await expect(order.call("place", { ...TEAPOTS, quantity: -1 })).rejects.toThrow("whole numbers from 1");
    await order.call("place", TEAPOTS);
    await expect(order.call("place", TEAPOTS)).rejects.toThrow("placed already");
  }));

test("however orders, cancels, losses and kills interleave, the stock and the money add up", () =>
  explore(
    async (sim) => {
      const shop = await openShop(() => sim.random() < 0.3);
      const keys = ["a", "b", "c", "d"];
      await Promise.all(
        keys.map(async (key) => {
          await shop.Order.at(key).call("place", TEAPOTS);
          if (sim.random() < 0.5) await sim.sleep(sim.random() * 1000);
          if (sim.random() < 0.5) await shop.Order.at(key).call("cancel");
        }),
      );
      for (const ms of [1000, 20 * MINUTE, DAY]) {
        await shop.deliverWebhooks();
        await sim.sleep(ms);
      }
      const books = await Promise.all(keys.map(shop.books));
      const paid = books.filter(({ status }) => status === "paid").length;
      expect(books[0].stock).toBe(5 - 2 * paid);
      expect(books[0].taken.filter((cents) => cents > 0)).toEqual(Array(paid).fill(5000));
    },
    { runs: 50, kill: ({ label }) => / job /.test(label) },
  ));
