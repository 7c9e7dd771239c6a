import { createHook } from "node:async_hooks";
import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { configure, exited, isAlive, send, sendExit, spawn, spawnWith } from "beamish";
import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { Observer } from "beamish/observer";
import { DynamicSupervisor, defineServer, Pool, Supervisor } from "beamish/otp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";

const logs = freshRuntime();
const idOf = (pid) => Number(/\d+(?=>)/.exec(String(pid)));
const until = (condition) => vi.waitUntil(condition, { timeout: 15_000, interval: 25 });

function* idler(self) {
  for (;;) yield* self.receive();
}

/** Not `fetch`, which won't send a `Host` of our choice. */
async function get(url: URL, options = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(), "response");
  return {
    status: response.statusCode,
    headers: response.headers,
    text: Buffer.concat(await response.toArray()).toString(),
  };
}

async function start(options = {}) {
  const observer = await Observer.start(options);
  const url = new URL(observer.url);
  const headers = { authorization: `Bearer ${url.searchParams.get("token")}` };
  const ask = (path, more = {}) =>
    get(new URL(`/api/${path}`, url), { ...more, headers: { ...headers, ...more.headers } });
  async function view(path) {
    for (; ; await delay(10)) {
      const { data, isPartial } = JSON.parse((await ask(path)).text);
      if (!isPartial) return data;
    }
  }
  return { observer, url, ask, view, post: (path) => ask(path, { method: "POST" }) };
}

describe("who may ask", () => {
  test("only one with the token, on loopback, from its own page", async () => {
    const { url, ask } = await start({ allowedHosts: ["Ops.Example"] });
    expect(url.hostname).toBe("127.0.0.1");
    const statusWith = async (headers) => (await ask("overview", { headers })).status;
    for (const authorization of ["", "Bearer ", "Bearer wrong"]) expect(await statusWith({ authorization })).toBe(401);
    for (const host of ["other.example", "127.0.0.1.other.example", "localhost@other.example"])
      expect(await statusWith({ host })).toBe(403);
    for (const origin of ["null", "http://other.example", "http://127.0.0.1:1"])
      expect(await statusWith({ origin })).toBe(403);
    for (const host of [url.host, "localhost:9", "ops.example"])
      expect(await statusWith({ host, origin: `http://${host}` })).toBe(200);
    expect((await get(new URL("/", url))).status).toBe(401);
    expect((await get(url)).headers["content-security-policy"]).toContain("default-src 'none'");
  });

  test("a kill needs its option and a POST, and is logged", async () => {
    const pid = spawn(idler);
    const [guarded, open] = [await start(), await start({ allowKill: true })];
    await open.view(`process?id=${idOf(pid)}`);
    expect([
      (await guarded.post(`kill?id=${idOf(pid)}`)).status,
      (await open.ask(`kill?id=${idOf(pid)}`)).status,
    ]).toEqual([403, 404]);
    expect(isAlive(pid)).toBe(true);
    await open.post(`kill?id=${idOf(pid)}`);
    expect([await exited(pid), logs[0].msg]).toEqual(["killed", expect.stringContaining("observer's page kills")]);
  });

  test("bad questions and options get clear answers", async () => {
    const { url, ask, post } = await start();
    const answers = await Promise.all([
      ask("toString"),
      ask("processes?sort=x"),
      ask("process?id=%ff"),
      post("trace?id=1e9&ms=1"),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([404, 400, 400, 409]);
    await expect(Observer.start({ port: Number(url.port) })).rejects.toMatchObject({ cause: { code: "EADDRINUSE" } });
    for (const options of [{ port: "80" }, { token: "short" }, { allowedHosts: ["a:80"] }, { showState: true }]) {
      await expect(Observer.start(options as never)).rejects.toMatchObject({ code: "invalid_argument" });
    }
  });

  test("a connection that asks without reading is closed", async () => {
    const { url } = await start();
    const socket = connect(Number(url.port), "127.0.0.1")
      .on("error", () => {})
      .resume();
    socket.write(`GET /api/overview${url.search} HTTP/1.1\r\nHost: localhost\r\n\r\n`.repeat(1000));
    await new Promise((resolve) => socket.on("close", resolve));
    expect(socket.bytesRead).toBeLessThan(10_000);
  });
});

describe("what is shown", () => {
  const spec = {
    name: "Vault",
    init: () => ({ user: "ada", password: "state-secret" }),
    calls: { swap: () => "reply-secret" },
    casts: { die: (ctx) => ctx.self.exit({ detail: "reason-secret" }) },
    info() {},
  };

  async function everything(definition, options) {
    const { view, post } = await start(options);
    const server = await definition.start();
    const detail = await view(`process?id=${idOf(server.pid)}`);
    await post(`trace?id=${idOf(server.pid)}&ms=5000`);
    await server.call("swap", "payload-secret");
    send(server.pid, { type: "note", text: "message-secret" });
    server.cast("die", "cast-secret");
    await exited(server.pid);
    const trace = await view("trace");
    expect(trace.steps.map(({ kind }) => kind)).toEqual(["call", "reply", "send", "cast", "exit"]);
    const text = JSON.stringify([detail, trace, await view("crashes"), await view("overview")]);
    return { text, secrets: [...new Set(text.match(/\w+(?=-secret)/g))].sort() };
  }

  test("by default, no state, payload or reply", async () => {
    expect((await everything(defineServer(spec), {})).secrets).toEqual([]);
  });

  test("with showStates, all of them", async () => {
    const { secrets } = await everything(defineServer(spec), { showStates: true });
    expect(secrets).toEqual(["cast", "message", "payload", "reason", "reply", "state"]);
  });

  test("and of a server with formatState, only what that gives", async () => {
    const { text, secrets } = await everything(defineServer({ ...spec, formatState: ({ user }) => user }), {
      showStates: true,
    });
    expect([secrets, text]).toEqual([[], expect.stringContaining("ada")]);
  });

  test("a server's secrets stay hidden after it has exited", async () => {
    const { view, post } = await start({ showStates: true });
    const server = await defineServer({ ...spec, formatState: () => "" }).start();
    const client = spawn(function* (self) {
      yield* self.receive();
      server.cast("die", "cast-secret");
    });
    await view(`process?id=${idOf(client)}`);
    await server.stop();
    await post(`trace?id=${idOf(client)}&ms=5000`);
    send(client, "go");
    await exited(client);
    expect((await view("trace")).steps.map(({ text }) => text)).toContain("die(…) (it had exited)");
  });

  test("a pool that is out of workers, and the end of a long chain, are worth a look", async () => {
    const pool = await Pool.start({ size: 1, worker: defineServer(spec).child() });
    for (let n = 0; n < 3; n++)
      pool
        .run(function stuckJob() {
          return new Promise(() => {});
        })
        .catch(() => {});
    const Link = defineServer({
      name: "Link",
      init: (n) => n,
      calls: { ask: (ctx) => (ctx.state === 8 ? new Promise(() => {}) : Link.at(`link ${ctx.state + 1}`).call("ask")) },
    });
    for (let n = 0; n <= 8; n++) await Link.start(n, { name: `link ${n}` });
    Link.at("link 0")
      .call("ask")
      .catch(() => {});
    const { view } = await start();
    const overview = await until(async () => {
      const seen = await view("overview");
      return seen.hasMoreBusy && seen.busy[0].name === "link 8" && seen;
    });
    expect(overview.backedUp).toMatchObject([
      { doing: "out of workers, with 2 runs waiting", waitsFor: { name: expect.stringContaining("stuckJob") } },
    ]);
  });

  test("crashes from before a page was open, grouped, and only so many", async () => {
    const { view } = await start();
    for (let n = 0; n < 150; n++) await exited(spawn((self) => self.exit("x".repeat(n))));
    const odd = Proxy.revocable({}, {});
    odd.revoke();
    await exited(spawn((self) => self.exit(odd.proxy))).catch(() => {});
    for (let n = 0; n < 5; n++)
      await exited(spawnWith({ label: `job ${n}` }, () => Promise.reject(new Error(`row ${n}`))));
    const groups = await view("crashes");
    expect(groups).toHaveLength(100);
    expect(groups[0]).toMatchObject({
      otherReasons: ["Error: row 3", "Error: row 2", "Error: row 1"],
      count: 5,
      reason: "Error: row 4",
      stack: expect.stringContaining("observer.test.ts"),
    });
  });

  test.each(["at once", "after an await, with debug"])("a cycle of async handlers that call %s", async (when) => {
    configure({ debug: when !== "at once" });
    onTestFinished(() => configure({ debug: false }));
    const Peer = defineServer({
      name: "Peer",
      init: (other) => other,
      calls: { answer() {} },
      casts: {
        async ask(ctx) {
          if (when !== "at once") await null;
          await Peer.at(ctx.state).call("answer", undefined, { timeout: Infinity });
        },
      },
    });
    const peers = [await Peer.start("right", { name: "left" }), await Peer.start("left", { name: "right" })];
    for (const peer of peers) peer.cast("ask");
    const { view } = await start();
    expect(await view(`process?id=${idOf(peers[0].pid)}`)).toMatchObject({
      chain: [{ name: "right", doing: 'busy with cast "ask"' }, { name: "left" }],
      chainEnd: "cycle",
      calls: [{ caller: { name: "right" }, stage: "queued" }],
    });
  });

  test.each(["a generator", "async code, with debug"])("a wait of %s for an entity, as that loads", async (style) => {
    configure({ debug: style !== "a generator" });
    onTestFinished(() => configure({ debug: false }));
    const Cart = defineEntity({ name: "Cart", init: () => 0, calls: { add: (ctx) => ctx.self.sleep(60_000) } });
    const store = memoryStore();
    const connection = await store.open();
    const read = connection.read.bind(connection);
    let isHeld = true;
    connection.read = (reads) => until(() => !isHeld).then(() => read(reads));
    store.open = async () => connection;
    await Entities.start({ store, entities: [Cart] });
    const { view } = await start();
    const add = () => Cart.at("ada").call("add", undefined, { timeout: Infinity });
    const caller = spawn(
      style === "a generator"
        ? function* () {
            yield* add();
          }
        : async () => {
            await null;
            await add();
          },
    );
    const chain = async () => (await view(`process?id=${idOf(caller)}`)).chain;
    expect(await chain()).toMatchObject([
      { name: 'the receiver of "add"', pid: "", doing: "loading, or waiting for an owner" },
    ]);
    isHeld = false;
    await until(async () => (await chain())[0].id !== undefined);
    expect(await chain()).toMatchObject([{ name: expect.stringContaining("Cart"), doing: 'busy with call "add"' }]);
  });

  test("a child in trouble isn't hidden by a fold", async () => {
    const root = await DynamicSupervisor.start();
    const Worker = defineServer({ name: "Worker", init() {} });
    for (let n = 0; n < 500; n++) await root.startChild(Worker.child(undefined, { label: `worker ${n}` }));
    sendExit((await root.children())[400].pid, "kill");
    const [tree] = (await (await start()).view("trees")).roots;
    expect([tree.childCount, tree.children.length]).toEqual([500, 12]);
    expect(tree.children.at(-1)).toMatchObject({ label: "worker 400", restarts: 1 });
  });

  test("every process is counted while others exit around the count", async () => {
    const { view } = await start();
    const doomed = [];
    for (let n = 0; n < 100_000; n++) n % 100 === 0 ? spawnWith({ label: "stays" }, idler) : doomed.push(spawn(idler));
    const reaper = setInterval(() => {
      for (const pid of doomed.splice(0, 5000)) sendExit(pid, "shutdown");
    }, 1);
    onTestFinished(() => clearInterval(reaper));
    const { matches, rows } = await view("processes?sort=age&search=STAY");
    expect([matches, rows.length]).toEqual([1000, 200]);
  });
});

test("in a tree, a restart keeps the token", async () => {
  await Supervisor.start({ children: [Observer.child({}, { name: "observer" })] });
  const observer = Observer.at("observer");
  const [{ search }, { pid }] = [new URL(observer.url), observer];
  sendExit(pid, "kill");
  expect(() => observer.url).toThrow("no observer is running");
  await expect.poll(() => new URL(observer.url).search).toBe(search);
  expect((await get(new URL(observer.url))).status).toBe(200);
});

test("it runs no timer before a page opens, nor after the last has closed", async () => {
  const timers = new Set();
  let rings = 0;
  const hook = createHook({
    init: (id, type) => void (type === "Timeout" && /observer.src.watch/.test(new Error().stack) && timers.add(id)),
    before: (id) => void (timers.has(id) && rings++),
  }).enable();
  onTestFinished(() => void hook.disable());
  const { view } = await start();
  await delay(100);
  expect(timers.size).toBe(0);
  await view("overview");
  expect(rings).toBeGreaterThan(0);
  await until(async () => {
    const before = rings;
    await delay(1200);
    return rings === before;
  });
});
