// A small shop with things wrong in it, for the observer to find. It runs the built package, and prints the address.
//   node test/browser/shop.js '{ "showStates": true }'
import { pino } from "pino";
import { configure, send, sendEvery, spawn, spawnWith } from "../../dist/actors.js";
import { nats, Singleton, startNode } from "../../dist/cluster.js";
import { defineEntity, Entities, memoryStore } from "../../dist/entities.js";
import { Observer } from "../../dist/observer.js";
import { DynamicSupervisor, defineServer, Supervisor, Task } from "../../dist/otp.js";

const { servers, markup, idle = 0, ...options } = JSON.parse(process.argv[2] ?? "{}");
const patiently = { timeout: Infinity };
configure({ logger: pino({ enabled: false }) });
if (servers) await startNode({ name: "shop-1", transport: nats({ servers }) });

const Ledger = defineServer({ name: "Ledger", init() {}, calls: { post: () => new Promise(() => {}) } });
const Payments = defineServer({
  name: "Payments",
  init: () => ({ provider: "acme", apiKey: "sk-secret" }),
  calls: {
    *charge(_ctx, amount) {
      return yield* Ledger.at("ledger").call("post", amount, patiently);
    },
  },
  formatState: ({ provider }) => ({ provider }),
});
const Checkout = defineServer({
  name: "Checkout",
  init() {},
  calls: { order: async (_ctx, amount) => await Payments.at("payments").call("charge", amount, patiently) },
});
const Stock = defineServer({
  name: "Stock",
  init: () => ({ kettle: 12, note: markup }),
  calls: { count: (ctx, item) => ctx.state[item] },
});
const Mailer = defineServer({
  name: "Mailer",
  init() {},
  casts: {
    send(_ctx, { to }) {
      throw new TypeError(to ?? "the order has no address", { cause: new Error("template is missing a field") });
    },
  },
});
const Shopper = defineServer({
  name: "Shopper",
  init: (_arg, ctx) => void sendEvery(100 + 400 * Math.random(), ctx.self, "browse"),
  info: async () => void (await Stock.at("stock").call("count", "kettle")),
});
const Cart = defineEntity({
  name: "Cart",
  init: () => [],
  casts: {
    add(ctx, item) {
      if (item === "teapot") throw new RangeError(markup ?? "no such item");
      ctx.state.push(item);
    },
  },
});

const named = (Server, name) => Server.child(undefined, { name });
const report = () => Task.child((self) => self.receive(), { label: "daily report" });
await Supervisor.start(
  {
    maxRestarts: Infinity,
    children: [
      Entities.child({ store: memoryStore(), entities: [Cart], retry: { attempts: 1 } }),
      named(Stock, "stock"),
      named(Mailer, "mailer"),
      Supervisor.child(
        {
          strategy: "rest_for_one",
          children: [named(Ledger, "ledger"), named(Payments, "payments"), named(Checkout, "checkout")],
        },
        { id: "orders" },
      ),
      DynamicSupervisor.child({}, { name: "shoppers" }),
      ...(servers ? [Singleton.child({ name: "reports", child: report })] : []),
    ],
  },
  { name: "shop" },
);
const { url } = await Observer.start(options);

for (let n = 1; n <= 300; n++)
  await DynamicSupervisor.at("shoppers").startChild(Shopper.child(undefined, { label: `shopper ${n}` }));
for (let n = 1; n <= 40; n++)
  spawnWith({ label: `customer ${n}` }, () => Checkout.at("checkout").call("order", n, patiently));
for (const item of ["kettle", "teapot"]) await Cart.at(markup ?? "ada").cast("add", item);
function* idler(self) {
  yield* self.receive();
}
for (let n = 0; n < idle; n++) spawn(idler);
if (markup) {
  const named = spawnWith({ name: markup }, async (self) => {
    for (;;) await self.receive();
  });
  setInterval(() => send(named, { type: markup }), 100);
}

process.on("message", (to) => Mailer.at("mailer").cast("send", { to: to || undefined }));
process.on("disconnect", () => process.exit());
console.log(url);
