import { readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { Entities } from "beamish/entities";
import { expect, onTestFinished } from "vitest";
import { fakeProvider } from "../../examples/orders/src/fake-provider.ts";
import { defineShop } from "../../examples/orders/src/shop.ts";
import { until } from "../../packages/entities/test/support.ts";

/**
 * Runs the example's SQL beside a running shop, and checks what it lists. Gives the query from that file's comment, for
 * the caller to check its plan.
 */
export async function checkListing(store, file: string, query) {
  const sql = readFileSync(new URL(`../../examples/orders/sql/${file}`, import.meta.url), "utf8");
  const listing = /^-- +(SELECT .*);$/m.exec(sql)[1];
  const payments = new Map();
  const { Order, Stock } = defineShop(fakeProvider({ isLost: () => false, onPayment: payments.set.bind(payments) }));
  const entities = await Entities.start({ store, entities: [Order, Stock] });
  onTestFinished(() => entities.stop());
  await query(sql);
  await query(sql);

  const began = Date.now();
  await Stock.at("teapot").cast("add", 10);
  for (const key of ["b", "unpaid", "c", "a"]) {
    await Order.at(key).call("place", { sku: "teapot", quantity: 2, cents: 5000 });
    await until(() => payments.has(key));
    await delay(5);
  }
  expect(await query(listing)).toEqual([]);
  for (const key of ["a", "b", "c"]) await Order.at(key).call("paid", payments.get(key));

  const rows = await query(listing);
  expect(rows.map(({ id, status, sku, quantity, cents }) => [id, status, sku, +quantity, +cents])).toEqual(
    ["a", "c", "b"].map((id) => [id, "paid", "teapot", 2, 5000]),
  );
  expect(Math.abs(rows[0].placed_at - began)).toBeLessThan(60_000);
  expect(await query("SELECT id FROM orders")).toHaveLength(4);
  return listing;
}
