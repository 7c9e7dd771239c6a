import { inspect as print } from "node:util";
import { configure, exited, send, sendAfter, sendEvery, sendExit, spawn } from "beamish";
import { DynamicSupervisor, defineMachine, defineServer, Registry, reply, Supervisor, Task } from "beamish/otp";
import { simulate } from "beamish/testing";
import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";
import { boom, never } from "./workers.ts";

const logs = freshRuntime();
const SECRET = "hunter2";
const login = { type: "login", password: SECRET };

const Box = defineServer({
  name: "Box",
  init: (state) => state,
  calls: { run: (ctx, work) => work(ctx), crash: boom, hang: never },
  casts: { hang: never },
});

async function crashWith(state, payload?) {
  const box = await Box.start(state);
  await expect(box.call("crash", payload)).rejects.toMatchObject({ code: "exited" });
  expect(logs).toHaveLength(1);
  return logs[0];
}

describe("a crash is logged briefly", () => {
  const long = "x".repeat(5_000_000);
  const wide = () => Object.fromEntries(Array.from({ length: 20_000 }, (_, n) => [`key${n}`, n]));
  const deep = (wrap) => Array.from({ length: 2000 }).reduce(wrap, new Error("root"));

  test.each([
    ["a long message", () => new Error(long)],
    ["a long name", () => Object.assign(new Error(), { name: long })],
    ["a long field", () => Object.assign(new Error(), { response: { body: long } })],
    ["a long cause", () => new Error("outer", { cause: new Error(long) })],
    ["a chain of causes", () => deep((cause) => new Error("outer", { cause }))],
    ["many errors", () => new AggregateError(new Array(5000).fill(new Error("one")))],
    ["many fields", () => Object.assign(new Error(), wide())],
    ["a buffer", () => Object.assign(new Error(), { body: Buffer.alloc(1_000_000) })],
    ["a long string", () => long],
    ["a wide object", wide],
  ])("with %s as its reason", async (_, make) => {
    const reason = make();
    await exited(spawn(async () => Promise.reject(reason)));
    expect(logs).toHaveLength(1);
    expect(logs[0].msg.length).toBeLessThan(500);
    expect(JSON.stringify(logs[0]).length).toBeLessThan(100_000);
  });

  test.each([
    ["a long string", () => ({ long })],
    ["a long key", () => ({ [long]: 1 })],
    ["many keys", wide],
    ["a large map", () => new Map(Object.entries(wide()))],
    ["deep nesting", () => deep((inner) => ({ inner }))],
  ])("with %s in the state and the message", async (_, make) => {
    const { state, lastMessage } = await crashWith(make(), make());
    for (const text of [state, lastMessage]) expect(text).toMatch(/^.{1,2000}$/);
  });

  test("without printing the values that won't be shown", async () => {
    let printed = 0;
    const value = { [print.custom]: () => `value ${++printed}` };
    await crashWith(Object.fromEntries(Object.keys(wide()).map((key) => [key, value])));
    expect(printed).toBeGreaterThan(0);
    expect(printed).toBeLessThan(2000);
  });

  test("with what can be read of an error whose getter throws", async () => {
    const error = Object.defineProperty(new Error("disk full"), "detail", { get: boom, enumerable: true });
    await exited(spawn(async () => Promise.reject(Object.assign(error, { code: "ENOSPC" }))));
    const stack = expect.stringContaining("logging.test.ts");
    expect(logs).toMatchObject([{ err: { message: "disk full", code: "ENOSPC", stack } }]);
  });

  test("although a serializer throws", async () => {
    configure({ logger: pino({ serializers: { err: boom } }, { write: (line) => logs.push(JSON.parse(line)) }) });
    await exited(spawn(boom));
    expect(logs).toMatchObject([{ msg: expect.stringContaining("exited with Error: boom") }]);
  });
});

describe("what the runtime hands out", () => {
  test.each([
    ["a timer", (ctx) => sendAfter(60_000, ctx.self, "tick")],
    ["an interval for a name", () => sendEvery(60_000, "somebody", "tick")],
    ["a sleep", (ctx) => ctx.self.sleep(60_000)],
    [
      "a call",
      () =>
        Box.at("other")
          .call("hang")
          .catch(() => {}),
    ],
    ["a wait for an exit", (ctx) => exited(ctx.self)],
    ["a monitor's ref", (ctx) => ctx.self.monitor("other")],
    ["a ctx", (ctx) => ctx],
    ["a handle", (ctx) => Box.at(ctx.self)],
    ["a spec", () => Box.child({})],
    ["a definition", () => Box],
    ["a registry's key", () => Registry.at("keys").key(1)],
  ])("%s prints briefly, and hides nothing of a state", async (_, make) => {
    await Box.start({}, { name: "other" });
    const box = await Box.start({});
    const state = await box.call("run", (ctx) => (ctx.state = { thing: make(ctx), after: "visible" }));
    expect(JSON.stringify(state)).toMatch(/^.{0,150}"after":"visible"}$/);
    expect(print(state, { depth: 10 }).length).toBeLessThan(500);
    await expect(box.call("crash")).rejects.toMatchObject({ code: "exited" });
    expect(logs[0].state).toMatch(/^.{0,200}after: 'visible' }$/);
  });
});

describe("a payload", () => {
  const redacting = (...redact) =>
    configure({ logger: pino({ redact }, { write: (line) => logs.push(JSON.parse(line)) }) });
  const Machine = defineMachine({ name: "Machine", init: () => ({ state: "on", data: 0 }), states: { on: {} } });

  test.each([
    ["a server", () => Box.start()],
    ["a machine", () => Machine.start()],
    ["a supervisor", () => Supervisor.start({ children: [] })],
    ["a registry", () => Registry.start()],
  ])("that %s drops is in a field, where redact reaches it", async (_, start) => {
    const { pid } = await start();
    send(pid, login);
    await settle();
    expect(logs).toMatchObject([
      { msg: expect.not.stringContaining(SECRET), payload: expect.stringContaining(SECRET) },
    ]);
    redacting("*.password");
    send(pid, login);
    await settle();
    expect(logs[1].payload).toBe("{ type: 'login', password: '[Redacted]' }");
  });

  test("is in no text, whatever its shape", async () => {
    const box = await Box.start();
    for (const message of [SECRET, [SECRET], { password: SECRET }, new Error(SECRET)]) send(box.pid, message);
    box.cast("unknown", login);
    await settle();
    expect(logs.map(({ msg }) => msg)).toEqual(new Array(5).fill(expect.not.stringContaining(SECRET)));
  });

  test("and a state are redacted in a crash report, and stay as they were", async () => {
    redacting("*.password", "lastMessage.payload.password", "state.users[*].password");
    const state = { password: SECRET, users: [{ name: "ada", password: SECRET }] };
    const entry = await crashWith(state, login);
    expect(JSON.stringify(entry)).not.toContain(SECRET);
    expect(entry).toMatchObject({
      state: expect.stringContaining("ada"),
      lastMessage: expect.stringContaining("login"),
    });
    expect([state.password, state.users[0].password, login.password]).toEqual([SECRET, SECRET, SECRET]);
  });

  test.each([
    ["call", (box) => void box.call("hang", login).catch(() => {})],
    ["cast", (box) => box.cast("hang", login)],
    ["message", (box) => send(box.pid, login)],
    ["text", (box) => send(box.pid, SECRET)],
  ])("of a %s is in neither another caller's timeout nor a longMailbox warning", (_, occupy) =>
    simulate(async (sim) => {
      configure({ longMailbox: 1 });
      const Busy = defineServer({
        name: "Busy",
        init() {},
        calls: { hang: never },
        casts: { hang: never },
        info: never,
      });
      const busy = await Busy.start();
      occupy(busy);
      await sim.settle();
      const [error] = await Promise.all([1, 2].map(() => busy.call("hang").catch((error) => error)));
      expect(error.message).toContain("busy with");
      expect(sim.logs).toHaveLength(1);
      expect(error.message + JSON.stringify(sim.logs)).not.toContain(SECRET);
    }),
  );

  test("is not in the text of a slowStep warning", () =>
    simulate(async (sim) => {
      configure({ slowStep: 0 });
      const pid = spawn(async (self) => void (await self.receive()));
      send(pid, login);
      await exited(pid);
      expect(sim.logs.length).toBeGreaterThan(0);
      expect(sim.logs.map(({ msg }) => msg).join()).not.toContain(SECRET);
    }));

  test("for a child is not logged when its supervisor is killed during the start", async () => {
    const Slow = defineServer({ name: "Slow", init: never });
    for (const supervisor of [await Supervisor.start({ children: [] }), await DynamicSupervisor.start()]) {
      const started = supervisor.startChild(Slow.child(login, { shutdown: "kill" })).catch((error) => error);
      await settle();
      sendExit(supervisor.pid, "kill");
      expect(await started).toMatchObject({ code: "exited", message: expect.not.stringContaining(SECRET) });
    }
    expect(logs).toHaveLength(2);
    expect(JSON.stringify(logs)).not.toContain(SECRET);
  });

  test("of a call that nobody waits for is not logged with its failure", async () => {
    Box.at("nobody").call("hang", login);
    await (await Task.start((self) => self.sleep(1))).result();
    await settle();
    expect(logs).toHaveLength(1);
    expect(JSON.stringify(logs)).not.toContain(SECRET);
  });
});

describe("ctx.fail", () => {
  const error = new Error("no");
  const warning = { level: 40, msg: expect.stringContaining("return ctx.fail"), err: { message: "no" } };
  const forgetful = {
    plain: (ctx) => void ctx.fail(error),
    async async(ctx) {
      await ctx.self.pause();
      ctx.fail(error);
    },
    *generator(ctx) {
      yield* ctx.self.pause();
      ctx.fail(error);
    },
  };

  test.each(Object.keys(forgetful))("that a %s handler doesn't return is warned of", async (style) => {
    const calls = forgetful;
    const Machine = defineMachine({ name: "M", init: () => ({ state: "on", data: 0 }), states: { on: { calls } } });
    for (const definition of [defineServer({ name: "S", init() {}, calls }), Machine]) {
      expect(await (await definition.start()).call(style)).toBeUndefined();
    }
    expect(logs).toMatchObject([warning, warning]);
  });

  test.each([
    ["returned", (ctx) => ctx.fail(error)],
    ["returned later", async (ctx) => ctx.fail(error)],
    ["passed to reply", (ctx) => reply(ctx.defer(), ctx.fail(error))],
    ["kept for a deferred reply", (ctx) => void setImmediate(reply, ctx.defer(), ctx.fail(error))],
  ])("that is %s is not", async (_, work) => {
    await expect((await Box.start()).call("run", work)).rejects.toBe(error);
    expect(logs).toEqual([]);
  });
});

describe("a value in the wrong place", () => {
  const login = { type: "login", password: "hunter2" };
  const Server = defineServer({ name: "Server", init() {} });

  test.each([
    ["a cast's request", (server) => server.cast(login)],
    ["a call's request", (server) => void server.call(login)],
    ["a send's address", (server) => spawn(() => send(login, server.pid))],
    [
      "a bare yield",
      () =>
        spawn(function* () {
          yield login;
        }),
    ],
  ])("shows only its keys as %s", async (_where, misuse) => {
    misuse(await Server.start());
    await settle();
    expect(logs).toMatchObject([{ msg: expect.stringContaining("'type', 'password'") }]);
    expect(JSON.stringify(logs)).not.toContain("hunter2");
  });
});

test.each([
  ["a boxed string", () => Object("x".repeat(5_000_000))],
  ["a huge bigint", () => Object.assign(new Error("big"), { n: 1n << 20_000_000n })],
  ["many long fields", () => Object.assign(new Error("wide"), Array(480).fill("x".repeat(9000)))],
])("a crash with %s is logged briefly", async (_what, make) => {
  await exited(spawn(() => Promise.reject(make())));
  expect(logs).toHaveLength(1);
  expect(JSON.stringify(logs).length).toBeLessThan(40_000);
});
