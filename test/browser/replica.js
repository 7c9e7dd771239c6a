// One replica of a shop, which gets into whatever trouble a test asks for. Its argument is the build to run.
import { once } from "node:events";
import { createServer } from "node:http";
import { pino } from "pino";
import { serveCommands } from "../durability/commands.js";

const [build] = process.argv.slice(2);
const { configure, shutdown } = await import(`${build}/actors.js`);
const { nats, postgres: overPostgres, startNode, Thread } = await import(`${build}/cluster.js`);
const { defineEntity, defineJob, defineLog, Entities, postgresStore } = await import(`${build}/entities.js`);
const { Observer } = await import(`${build}/observer.js`);
const { defineServer, Supervisor } = await import(`${build}/otp.js`);

const logs = [];
configure({ logger: pino({ level: "warn" }, { write: (line) => logs.push(JSON.parse(line).msg) }) });
const forever = () => new Promise(() => {});
const patiently = { timeout: Infinity };
let isMended = false;

const Order = defineEntity({
  name: "Order",
  init: () => ({ items: [], shipped: 0 }),
  retry: { attempts: 1 },
  log: defineLog(),
  jobs: {
    charge: defineJob({
      retry: { attempts: 100, min: 60_000, max: 60_000 },
      run: () => Promise.reject(new Error("the card provider answered 502")),
    }),
  },
  calls: {
    add(ctx, item) {
      ctx.state.items.push(item);
      ctx.append({ added: item });
      ctx.setTimer("reminder", 3_600_000, "remind", item);
    },
    pay: (ctx, cents) => ctx.startJob("charge", cents),
    shipped: (ctx) => ctx.state.shipped,
    expireSoon: (ctx) => ctx.setTimer("expiry", 2000, "remind"),
    reserve: forever,
  },
  casts: {
    ship(ctx) {
      if (!isMended) throw new Error("the warehouse is closed");
      ctx.state.shipped++;
    },
    remind() {},
  },
});
const Coupon = defineEntity({
  name: "Coupon",
  init: () => 0,
  calls: { issue: (ctx) => ctx.setTimer("expiry", 3_600_000, "expire") },
  casts: { expire() {} },
});
function* relay(_ctx, [node, ...rest]) {
  yield* Checkout.at({ node, name: "checkout" }).call("relay", rest, patiently);
}
const Checkout = defineServer({
  name: "Checkout",
  init: () => "checkout-secret",
  calls: { relay },
  casts: {
    relay,
    *order(_ctx, key) {
      yield* Order.at(key).call("reserve", undefined, patiently);
    },
  },
});
const Mailer = defineServer({
  name: "Mailer",
  init() {},
  casts: {
    send() {
      throw new Error("the mail server refuses the password");
    },
  },
});
const thread = (name) =>
  Thread.child(new URL("thread.js", import.meta.url), { name, workerData: build, heartbeatTimeout: Infinity });

/** The app's own server, with the observer behind its login. */
async function mount(options) {
  const { handle } = await Observer.start({ ...options, listen: false, token: false });
  const server = createServer((request, response) => {
    if (!request.url.startsWith("/admin/observer")) response.writeHead(404).end();
    else if (request.headers.cookie?.includes("login=ada")) handle(request, response);
    else response.writeHead(302, { location: "/login" }).end();
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}/admin/observer`;
}

const commands = {
  async start({ name, servers, url, store, hasCoupons, threads = [], heartbeatTimeout }) {
    await startNode({ name, transport: servers ? nats({ servers }) : overPostgres(url), heartbeatTimeout });
    const entities = hasCoupons ? [Coupon] : [Order];
    const mail = { maxRestarts: 0, children: [Mailer.child(undefined, { name: "mailer" })] };
    const children = [
      ...(store ? [Entities.child({ store: postgresStore(store), entities, lease: 2000 })] : []),
      Checkout.child(undefined, { name: "checkout" }),
      Supervisor.child(mail, { id: "mail", restart: "transient" }),
      ...threads.map(thread),
    ];
    await Supervisor.start({ children }, { name: "shop" });
  },
  observe: async (options) => (await Observer.start(options)).url,
  mount,
  call: (key, request, payload) => Order.at(key).call(request, payload),
  cast: (key, request) => Order.at(key).cast(request),
  issueCoupon: (key) => Coupon.at(key).call("issue"),
  tell: (address, request, payload) => Checkout.at(address).cast(request, payload),
  ask: (address, request) => Checkout.at(address).call(request),
  /** Calls until the test ends, whatever comes of it. */
  beginTraffic() {
    const call = () => Order.at(`visitor ${Math.floor(Math.random() * 20)}`).call("shipped");
    setInterval(() => call().catch(() => {}), 50);
  },
  mend() {
    isMended = true;
  },
  logs: () => logs,
  shutdown: () => shutdown(),
};

serveCommands(commands);
