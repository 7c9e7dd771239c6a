// Takes a few orders through a flaky provider, and lists them with SQL. The shop itself is in shop.ts.
//
//   npm run orders
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { Entities, sqliteStore } from "beamish/entities";
import { fakeProvider } from "./fake-provider.ts";
import { defineShop, isOpen } from "./shop.ts";

let trips = 0;
const provider = fakeProvider({ isLost: () => ++trips % 4 === 0, onPayment: sendWebhookTwice });
const { Order, Stock } = defineShop(provider);
const webhooks: Promise<unknown>[] = [];

function sendWebhookTwice(order: string, payment: string): void {
  for (const ms of [300, 350]) webhooks.push(delay(ms).then(() => Order.at(order).call("paid", payment)));
}

const folder = mkdtempSync(join(tmpdir(), "beamish-orders-"));
const file = join(folder, "orders.db");
const entities = await Entities.start({ store: sqliteStore(file), entities: [Order, Stock] });

await Stock.at("teapot").cast("add", 5);
const orders = [
  { key: "ada", quantity: 1, cents: 2500 },
  { key: "joe", quantity: 1, cents: 250_000 },
  { key: "mike", quantity: 2, cents: 5000 },
  { key: "robert", quantity: 9, cents: 22_500 },
];
for (const { key, ...item } of orders) {
  await Order.at(key).call("place", { sku: "teapot", ...item });
  while (isOpen((await Order.at(key).call("get")).status)) await delay(20);
}
await Promise.all(webhooks);
console.log(`Teapots left: ${await Stock.at("teapot").call("available")}`);

// This must be the store's own driver, as two copies of SQLite in one program don't see each other's locks.
const require = createRequire(import.meta.url);
const database = new (isBuiltin("node:sqlite") ? require("node:sqlite").DatabaseSync : require("libsql"))(file);
database.exec("PRAGMA busy_timeout = 5000");
database.exec(readFileSync(new URL("../sql/sqlite.sql", import.meta.url), "utf8"));
const newest = database.prepare("SELECT id FROM orders WHERE status = ? ORDER BY placed_at DESC, id DESC LIMIT 20");
for (const status of ["paid", "failed", "sold_out"]) {
  const rows: { id: string }[] = newest.all(status);
  console.log(`${status}, newest first: ${rows.map(({ id }) => id).join(", ")}`);
}

await entities.stop();
database.close();
rmSync(folder, { recursive: true });
