import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { configure, exited, metrics } from "beamish";
import { defineEntity, defineJob, defineLog, Entities, memoryStore, sqliteStore } from "beamish/entities";
import { Observer } from "beamish/observer";
import { defineServer, Supervisor } from "beamish/otp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { pageOf, until } from "./support.ts";

const logs = freshRuntime();
const ALLOWED = { showStates: true, allowActions: true };
const forever = () => new Promise(() => {});
const open = async (options = {}) => pageOf((await Observer.start({ listen: false, token: false, ...options })).fetch);
const actionsLogged = () => logs.map(({ msg }) => msg).filter((msg) => msg.startsWith("The observer's page"));

function fileStore() {
  const folder = mkdtempSync(join(tmpdir(), "beamish-observer-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return sqliteStore(join(folder, "shop.db"));
}

const charge = defineJob({ retry: { min: 60_000, max: 60_000 }, run: () => Promise.reject(new Error("declined")) });

function defineShop(more = {}) {
  const world = { isOpen: false, aborted: 0, outcomes: 0 };
  const Order = defineEntity({
    name: "Order",
    init: () => ({ note: "state-secret", shipped: 0 }),
    retry: { attempts: 1 },
    log: defineLog(),
    jobs: {
      charge,
      print: defineJob({
        async run(job) {
          job.signal.addEventListener("abort", () => world.aborted++);
          await job.save("progress-secret");
          await forever();
        },
      }),
    },
    done: { print: () => void world.outcomes++ },
    failed: { print: () => void world.outcomes++ },
    reads: { shipped: (ctx) => ctx.state.shipped },
    calls: {
      fill(ctx) {
        ctx.state.filled = true;
        for (let n = 1; n <= 30; n++) ctx.append(`entry-secret ${n}`);
        ctx.setTimer("reminder", 3_600_000, "ship", "timer-secret");
        return ctx.startJob("print", "job-secret");
      },
      start: (ctx, job) => ctx.startJob(job),
      nap: (_ctx, ms) => delay(ms),
      refuse: (ctx) => ctx.fail("no"),
    },
    casts: {
      ship(ctx) {
        if (!world.isOpen) throw new Error("closed");
        ctx.state.shipped++;
      },
      hang: forever,
    },
    ...more,
  });
  return { Order, world };
}

describe.each([
  ["memory", memoryStore],
  ["SQLite", fileStore],
])("on %s", (_name, newStore) => {
  test("casts that an earlier deploy parked are counted, and retried or dropped, one or all", async () => {
    const [{ Order, world }, store] = [defineShop(), newStore()];
    const before = await Entities.start({ store, entities: [Order] });
    await Promise.all(Array.from({ length: 530 }, (_, n) => Order.at(`key ${n % 10}`).cast("ship")));
    await until(() => metrics().entities[0].totals.parked === 530);
    await before.stop();
    await Entities.start({ store, entities: [Order] });
    const [guarded, page] = [await open({ allowKill: true }), await open(ALLOWED)];
    const { text, reason, parked } = await page.trouble("parked");
    expect([text, reason]).toEqual(["Order has 530 parked casts", '"ship" failed with Error: closed']);
    for (const name of ["retry-parked", "drop-parked", "cancel-job"])
      expect(await guarded.act(name, { ...parked, key: "a" })).toEqual([403, expect.stringContaining("allowActions")]);

    // They are all parked again at once, and it still ends.
    expect(await page.act("retry-parked", parked)).toEqual([200, "Retried 530 parked casts."]);
    await until(() => metrics().entities[0].totals.parked === 530);
    const [{ id }] = (await page.view("parked", { type: "Order" })).rows;
    expect(await page.act("drop-parked", { type: "Order", first: id, last: id })).toEqual([
      200,
      "Dropped 1 parked cast.",
    ]);
    await Order.at("later").cast("ship");
    await until(() => metrics().entities[0].totals.parked === 531);
    world.isOpen = true;
    expect(await page.act("retry-parked", parked)).toEqual([200, "Retried 529 parked casts."]);
    await expect.poll(() => Order.at("key 9").call("shipped")).toBe(53);
    expect((await Order.parked()).casts).toMatchObject([{ key: "later" }]);
    expect(actionsLogged()).toHaveLength(3);
  });

  test("any key is found and looked into without being loaded, and its job is cancelled during a turn", async () => {
    const { Order, world } = defineShop();
    await Entities.start({ store: newStore(), entities: [Order], drain: 0 });
    const key = 'a\\d"a\0';
    const id = await Order.at(key).call("fill");
    await Order.at(key).cast("hang", "cast-secret");
    const page = await open(ALLOWED);
    for (const search of ["a\\", key, 'Order "a'])
      expect(await page.view("keys", { search })).toMatchObject([{ type: "Order", rows: [key] }]);
    expect(await page.view("entity", { type: "Order", key: "nobody" })).toMatchObject({ place: { isLoaded: false } });
    expect(metrics().entities[0].loaded).toBe(1);

    const detail = await until(async () => {
      const seen = await page.view("entity", { type: "Order", key });
      return seen.jobs.rows[0].progress !== undefined && seen;
    });
    expect(detail).toMatchObject({
      place: { owner: "this program", isLoaded: true, process: { doing: 'busy with cast "hang"' } },
      state: expect.stringContaining("filled: true"),
      casts: { rows: [{ request: "hang", payload: '"cast-secret"' }] },
      timers: { rows: [{ timer: "reminder" }] },
      jobs: { rows: [{ id, name: "print", status: "running" }] },
      entries: { hasMore: true },
    });
    expect(detail.entries.rows.map(({ seq }) => seq)).toEqual([30, 29, 28, 27, 26, 25, 24, 23, 22, 21]);
    expect(await page.act("cancel-job", { type: "Order", key, id })).toEqual([200, "Cancelled."]);
    expect([(await Order.jobs()).jobs, world.aborted, world.outcomes]).toEqual([[], 1, 0]);
    expect(actionsLogged()).toEqual([expect.stringContaining(`cancels job "${id}"`)]);
    expect(await page.act("cancel-job", { type: "Order", key, id })).toEqual([409, expect.stringContaining("ended")]);
  });

  test("the overview counts every crash, blames no key for others', and shows no data that was thrown", async () => {
    const leak = () => Promise.reject({ token: "secret" });
    const Leaky = defineEntity({
      name: "Leaky",
      init() {},
      retry: { attempts: 1 },
      jobs: {
        leak: defineJob({ retry: { attempts: 1 }, run: () => Promise.reject(new Error("no", { cause: ["secret"] })) }),
      },
      calls: { start: (ctx) => ctx.startJob("leak"), a: leak, b: leak, c: leak, d: leak },
      casts: { leak },
    });
    const page = await open({ allowActions: true });
    await Entities.start({ store: newStore(), entities: [Leaky] });
    const [id] = await Promise.all([Leaky.at("ada").call("start"), Leaky.at("ada").cast("leak")]);
    for (const [key, request] of ["1a", "1b", "1c", "1d", "2d"])
      await Leaky.at(key)
        .call(request)
        .catch(() => {});
    await until(async () => (await Leaky.jobs({ status: "failed" })).jobs.length === 1);
    const troubles = await page.troubles();
    const overview = await page.view("overview");
    expect(troubles.map(({ text }) => text)).toContain('Leaky "2" and other keys, 2 times');
    expect(overview.more).toEqual({ crash: 2 });
    const seen = JSON.stringify([troubles, await page.view("entity", { type: "Leaky", key: "ada" })]);
    expect([seen.includes("secret"), seen.includes("isn't an Error")]).toEqual([false, true]);
    const dismissal = await page.act("cancel-job", { type: "Leaky", key: "ada", id, failed: "" });
    expect([dismissal, actionsLogged()]).toEqual([
      [200, expect.stringContaining("had failed")],
      [expect.stringContaining("dismisses")],
    ]);
  });

  test("failing jobs, late timers, and work that no code is left for are troubles", async () => {
    const [{ Order }, store] = [defineShop(), newStore()];
    const Coupon = defineEntity({
      name: "Coupon",
      init() {},
      calls: { issue: (ctx) => ctx.setTimer("expiry", 3_600_000, "expire") },
      casts: { expire() {} },
    });
    const before = await Entities.start({ store, entities: [Order, Coupon], drain: 0 });
    await Promise.all([Coupon.at("spring").call("issue"), Order.at("ada").call("fill")]);
    await Order.at("bob").call("start", "charge");
    await until(async () => (await Order.jobs({ status: "retrying" })).jobs.length === 1);
    await before.stop();

    const later = defineShop({ jobs: { charge }, done: {}, failed: {} });
    await Entities.start({ store, entities: [later.Order], drain: 0 });
    await later.Order.at("ada").cast("hang");
    const now = Date.now;
    const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + 3_610_000);
    onTestFinished(() => clock.mockRestore());
    const troubles = (await (await open()).troubles()).filter(({ kind }) => kind !== "long turn");
    expect(troubles.map(({ kind, text }) => `${kind}: ${text}`)).toEqual([
      `stranded: Order's job "print" has 1 waiting`,
      "stranded: Coupon has 1 cast or timer waiting",
      `job failing: Order's job "charge" has 1 being retried`,
      "late timers: Order has 1 late timer",
    ]);
  });
});

test.each([
  ["by default", {}, {}, []],
  ["with showStates", ALLOWED, {}, ["cast", "entry", "job", "progress", "state", "timer"]],
  ["with a formatState", ALLOWED, { formatState: ({ shipped }) => shipped }, []],
])("what is shown of an entity %s", async (_when, options, more, expected) => {
  const { Order } = defineShop(more);
  await Entities.start({ store: memoryStore(), entities: [Order], drain: 0 });
  await Order.at("ada").call("fill");
  await Order.at("ada").cast("ship", "cast-secret");
  const page = await open(options);
  await page.trouble("parked");
  const names = ["overview", "entities", "entity", "parked", "jobs", "report"];
  const text = JSON.stringify(await Promise.all(names.map((name) => page.view(name, { type: "Order", key: "ada" }))));
  expect([...new Set(text.match(/\w+(?=-secret)/g))].sort()).toEqual(expected);
});

describe("a store", () => {
  test("that is down is a trouble even with no request, and its failed requests are counted", async () => {
    const [{ Order }, store] = [defineShop(), memoryStore()];
    await Entities.start({ store, entities: [Order] });
    store.setDown(true);
    const page = await open(ALLOWED);
    expect(await page.troubles()).toMatchObject([{ kind: "store down", reason: "Error: the memory store is down" }]);
    for (let n = 0; n < 3; n++)
      await expect(Order.at("ada").call("nap")).rejects.toMatchObject({ code: "unavailable" });
    expect((await page.view("entities"))[0].requests).toMatchObject([{ name: "nap", count: 3, errors: 3 }]);
    expect((await page.answer("entity", { type: "Order", key: "ada" })).failure).toContain("The store is failing");
    store.setDown(false);
    await until(async () => (await page.troubles()).length === 0);
  });

  test("that can't be opened yet is a trouble", async () => {
    const store = memoryStore();
    store.setDown(true);
    const page = await open();
    const start = Entities.start({ store, entities: [defineShop().Order], waitForStore: 10_000 });
    expect((await page.trouble("store down")).reason).toContain("is down");
    store.setDown(false);
    await start;
  });

  test("that hangs holds no answer up, is asked once, and is asked nothing without a page", async () => {
    const store = memoryStore();
    const connection = await store.open();
    const asked = Object.keys(connection.inspection).map((name) =>
      vi.spyOn(connection.inspection, name).mockImplementation(forever),
    );
    const count = () => asked.reduce((sum, { mock }) => sum + mock.calls.length, 0);
    store.open = async () => connection;
    const { Order } = defineShop();
    await Entities.start({ store, entities: [Order] });
    const page = await open();
    await Order.at("ada").call("nap");
    expect(count()).toBe(0);
    const look = () => page.answer("entity", { type: "Order", key: "ada" });
    expect([(await look()).failure, (await look()).failure]).toEqual(Array(2).fill("The store isn't answering."));
    expect((await page.trouble("store down")).text).toContain("isn't answering");
    expect([count(), (await page.view("entities"))[0].requests]).toEqual([2, []]);
  });
});

test("each request's name has its rate, errors and latency", async () => {
  const { Order } = defineShop();
  await Entities.start({ store: memoryStore(), entities: [Order] });
  const page = await open();
  await page.view("entities");
  const order = Order.at("ada");
  for (const ms of [0, 0, 0, 100]) await order.call("nap", ms);
  await Promise.allSettled([order.cast("ship"), order.call("refuse"), order.call("shipped"), order.call("made up")]);
  const [{ requests }] = await page.view("entities");
  expect(requests.map(({ kind, name, count, errors }) => [kind, name, count, errors])).toEqual([
    ["call", "(unknown)", 1, 1],
    ["call", "nap", 4, 0],
    ["call", "refuse", 1, 0],
    ["cast", "ship", 1, 1],
    ["call", "shipped", 1, 0],
  ]);
  const { rate, median, p99 } = requests[1];
  expect([rate > 0 && rate <= 4, median < p99, p99 > 90]).toEqual([true, true, true]);
});

test("bad questions about entities get clear answers", async () => {
  await Entities.start({ store: memoryStore(), entities: [defineShop().Order] });
  const page = await open(ALLOWED);
  const tooLong = await page.ask("GET", "entity", { type: "Order", key: "k".repeat(300) });
  expect([tooLong.status, await tooLong.text()]).toEqual([400, expect.stringContaining("up to 256 characters")]);
  expect((await page.answer("entity", { type: "Odrer", key: "a" })).failure).toContain('serves "Odrer"');
  expect((await page.answer("trees", { node: "elsewhere" })).failure).toBe(`Node "elsewhere" isn't connected.`);
  expect(await page.act("drop-parked", { type: "Order" })).toEqual([400, "last must be a whole number."]);
  expect(await page.act("cancel-job", { type: "Order", key: "a", id: "x" })).toEqual([
    400,
    expect.stringContaining("job's id"),
  ]);
});

describe("a supervisor that gave up before any observer started", () => {
  async function giveUp() {
    const world = { canStart: true };
    const Mailer = defineServer({
      name: "Mailer",
      init() {
        if (!world.canStart) throw new Error("no mail server");
      },
      casts: { send: (ctx, reason) => ctx.self.exit(reason) },
    });
    const inner = Supervisor.child(
      { maxRestarts: 0, children: [Mailer.child(undefined, { name: "mailer" })] },
      { id: "inner" },
    );
    const mail = Supervisor.child({ maxRestarts: 0, children: [inner] }, { id: "mail", restart: "transient" });
    const root = await Supervisor.start({ children: [mail] });
    return { world, root, crash: (reason) => Mailer.at("mailer").cast("send", reason) };
  }

  test("is shown with the first cause, and can be restarted", async () => {
    const { world, root, crash } = await giveUp();
    crash(new Error("wrong password"));
    await until(async () => (await root.children())[0].status === "stopped");
    const page = await open(ALLOWED);
    const { text, reason, restart } = await page.trouble("gave up");
    expect(text).toMatch(/^mail <0\.\d+> gave up, and is stopped$/);
    expect(reason).toBe(
      'child "inner" would make more than 0 restarts in 5000 ms, after Error: wrong password, in "mailer"',
    );
    expect((await page.view("trees")).roots[0].children).toMatchObject([{ hasGivenUp: true, reason, restart }]);

    const order = { id: restart.supervisor, child: restart.child };
    expect((await (await open()).act("restart-child", order))[0]).toBe(403);
    world.canStart = false;
    expect(await page.act("restart-child", order)).toEqual([409, expect.stringContaining("no mail server")]);
    expect(await page.troubles("gave up")).toMatchObject([{ restart }]);
    world.canStart = true;
    expect(await page.act("restart-child", order)).toEqual([200, "Restarted."]);
    expect((await root.children())[0].status).toBe("running");
    expect(await page.troubles("gave up")).toMatchObject([{ isPast: true }]);

    await root.terminateChild("mail");
    expect((await page.view("trees")).roots[0].children).toMatchObject([{ reason: "terminateChild stopped it" }]);
  });

  test("is shown though its whole tree has gone, without a reason's data", async () => {
    const { root, crash } = await giveUp();
    crash({ card: "reason-secret" });
    await until(async () => (await root.children())[0].status === "stopped");
    await root.stop();
    const reasons = (await (await open()).troubles("gave up")).map(({ reason }) => reason);
    expect(reasons).toEqual([expect.stringContaining("an object with the keys [ 'card' ]")]);
  });
});

test("the end of a chain comes first, and a link that can't be known is shown once debug is switched on", async () => {
  onTestFinished(() => configure({ debug: false }));
  const patiently = { timeout: Infinity };
  const Link = defineServer({
    name: "Link",
    init: (next) => next,
    calls: {
      ask: (ctx) => (ctx.state === undefined ? forever() : Link.at(ctx.state).call("ask", undefined, patiently)),
    },
    casts: {
      async askLater(ctx) {
        await null;
        await Link.at(ctx.state).call("ask", undefined, patiently);
      },
    },
  });
  const links = { early: "front", late: "front", front: "middle", middle: "end", end: undefined };
  for (const [name, next] of Object.entries(links)) await Link.start(next, { name });
  Link.at("early").cast("askLater");
  const page = await open();
  const chains = async () =>
    (await page.troubles("slow")).map(({ process, victims }) => [
      process.name,
      process.promise,
      ...victims.map(({ party }) => party.name),
    ]);
  await expect.poll(chains, { timeout: 5000 }).toEqual([
    ["end", "debug is off", "middle", "front"],
    ["early", "debug is off"],
  ]);
  await page.act("debug", { on: true });
  Link.at("late").cast("askLater");
  await expect.poll(chains, { timeout: 5000 }).toEqual([
    ["end", "debug came later", "middle", "front", "late"],
    ["early", "debug came later"],
  ]);
  expect(actionsLogged()).toEqual(["The observer's page turns debug on"]);
});

test("debug ends with the observer, unless the program had turned it on", async () => {
  onTestFinished(() => configure({ debug: false }));
  const states = [];
  for (const debug of [false, true]) {
    configure({ debug });
    const observer = await Observer.start({ listen: false, token: false });
    await pageOf(observer.fetch).act("debug", { on: true });
    await observer.stop();
    states.push((await (await open()).answer("samples")).about.nodes[0].debug);
  }
  expect(states).toEqual(["off", "program"]);
});

test("a thread that was held is a trouble after it has been let go", async () => {
  const page = await open();
  await page.view("overview");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
  expect((await page.trouble("stalled")).text).toMatch(/^The thread was held for \d/);
});

test("many troubles of one kind are cut to a few, unless all are asked for", async () => {
  for (let n = 0; n < 5; n++) {
    const Flaky = defineServer({ name: `Flaky${n}`, init() {}, casts: { die: (ctx) => ctx.self.exit("shutdown") } });
    const { pid } = await Supervisor.start({
      maxRestarts: 0,
      children: [Flaky.child(undefined, { name: `flaky ${n}` })],
    });
    Flaky.at(`flaky ${n}`).cast("die");
    await exited(pid);
  }
  const page = await open();
  const [few, all] = [await page.view("overview"), await page.view("overview", { whole: true })];
  expect([few.troubles.length, few.more, all.troubles.length, all.more]).toEqual([3, { "gave up": 2 }, 5, {}]);
});
