import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as delay } from "node:timers/promises";
import { context, trace as otel } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import {
  configure,
  events,
  exited,
  formatTrace,
  metrics,
  type Self,
  send,
  sendExit,
  spawn,
  spawnWith,
  trace,
  whereis,
} from "beamish";
import { DynamicSupervisor, defineMachine, defineServer, formatTree, Supervisor, supervisionTree } from "beamish/otp";
import { afterEach, describe, expect, onTestFinished, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";

const logs = freshRuntime();
afterEach(() => {
  events.removeAllListeners();
  configure({ slowStep: Infinity, longMailbox: Infinity, context: [] });
});

const Runner = defineServer({
  name: "Runner",
  init: (work?) => work?.(),
  calls: { run: (ctx, work) => work(ctx), echo: (_ctx, value) => value },
  casts: { run: (ctx, work) => work(ctx), echo() {} },
  info: (ctx, work) => work(ctx),
});

function* idler(self: Self) {
  yield* self.sleep(Infinity);
}

function hear(name) {
  const heard = [];
  events.on(name, (event) => heard.push(event));
  return heard;
}

function spin(ms) {
  for (const end = performance.now() + ms; performance.now() < end; );
}

function record(options?) {
  const recording = trace(options);
  onTestFinished(() => recording.stop());
  return recording;
}

const HOSTILE = 'a"];\n%% <b>#x;\x1b[31m`end';

describe("events", () => {
  test("tell of each restart, with its cause, even past a listener that throws", async () => {
    events.on("restart", () => {
      throw new Error("a bad listener");
    });
    const heard = hear("restart");
    const root = await Supervisor.start({
      strategy: "one_for_all",
      children: ["a", "b"].map((name) => Runner.child(undefined, { name })),
    });
    const pool = await DynamicSupervisor.start();
    await pool.startChild(Runner.child(undefined, { name: "c" }));
    for (const name of ["a", "c"]) {
      sendExit(whereis(name), "kill");
      await settle();
    }
    expect(heard).toEqual(
      [
        ["a", root],
        ["b", root],
        ["c", pool],
      ].map(([id, { pid }]) => ({ supervisor: pid, id, pid: whereis(id), reason: "killed" })),
    );
  });
});

describe("a slow step", () => {
  // Far above anything that a busy machine adds to a quick step, and below the spins.
  const THRESHOLD = 150;

  test.each([
    ["a plain handler", () => spin(200)],
    [
      "a generator, after a wait",
      function* (ctx) {
        yield* ctx.self.pause();
        spin(200);
      },
    ],
    [
      "an async handler, after a foreign await",
      async () => {
        await delay(1);
        spin(200);
      },
    ],
  ])("in %s is reported once, with its process and its message", async (_where, work) => {
    const [slow, other] = [await Runner.start(undefined, { name: "slow" }), await Runner.start()];
    const heard = hear("slowStep");
    configure({ slowStep: THRESHOLD });
    slow.cast("echo");
    await Promise.all([slow.call("run", work), slow.call("echo"), other.call("echo")]);
    await settle();
    expect(heard).toMatchObject([{ pid: slow.pid, message: { type: "call", request: "run" } }]);
    expect(heard[0].duration).toBeGreaterThanOrEqual(200);
    expect(logs).toMatchObject([
      { msg: expect.stringMatching(/\(slow\) held the thread for \d+ ms, handling call "run"/) },
    ]);
  });

  test("is blamed on the async body that takes it, and not on the one that woke it", async () => {
    const heard = hear("slowStep");
    configure({ slowStep: THRESHOLD });
    const [hog, generatorHog] = [
      spawn(async (self) => spin(await self.receive())),
      spawn(function* (self) {
        spin(yield* self.receive());
      }),
    ];
    spawn(async () => {
      await delay(1);
      send(hog, 200);
      send(generatorHog, 201);
    });
    await Promise.all([exited(hog), exited(generatorHog)]);
    await settle();
    expect(heard.map(({ pid, message }) => [pid, message]).sort((a, b) => a[1] - b[1])).toEqual([
      [hog, 200],
      [generatorHog, 201],
    ]);
  });

  test("isn't blamed on the process whose event an async listener heard", async () => {
    const [runner, heard] = [await Runner.start(), hear("slowStep")];
    configure({ slowStep: THRESHOLD });
    const listened = new Promise((resolve) => events.once("spawn", () => delay(1).then(() => resolve(spin(200)))));
    await runner.call("run", async () => {
      await delay(1);
      spawn(function* () {});
    });
    await listened;
    await settle();
    expect(heard).toEqual([]);
  });

  test("isn't reported for code outside any process, or once it is turned off", async () => {
    const runner = await Runner.start();
    configure({ slowStep: THRESHOLD });
    await runner.call("echo");
    spin(200);
    await settle();
    configure({ slowStep: Infinity });
    await runner.call("run", () => spin(200));
    expect(logs).toEqual([]);
  });
});

test("a long mailbox is reported once each time that it grows past the threshold", async () => {
  const runner = await Runner.start(undefined, { name: "swamped" });
  const heard = hear("longMailbox");
  configure({ longMailbox: 10 });
  for (const flood of [10, 100, 11]) {
    for (let n = 0; n < flood; n++) runner.cast("echo");
    await settle();
  }
  expect(heard).toEqual(Array(2).fill({ pid: runner.pid, length: 11 }));
  expect(logs[0].msg).toContain("(swamped) has grown to 11 messages");
});

test("metrics are a plain snapshot, whose totals outlive their processes", async () => {
  const before = metrics().totals;
  await Supervisor.start({ children: [Runner.child(undefined, { name: "busy" })] });
  for (let n = 0; n < 7; n++) await Runner.at("busy").call("echo");
  sendExit(whereis("busy"), "kill");
  await settle();
  for (let n = 0; n < 20; n++) await Runner.at("busy").call("echo");
  const backlogs = Array.from({ length: 9 }, (_, n) => spawnWith({ label: `backlog ${n}` }, idler));
  for (const [n, pid] of backlogs.entries()) for (let sent = 0; sent < n; sent++) send(pid, sent);

  const snapshot = metrics({ top: 2 });
  expect(structuredClone(snapshot)).toEqual(snapshot);
  expect(snapshot).toMatchObject({
    processes: 11,
    runQueue: 9,
    queuedMessages: 36,
    // The supervisor took the exit signal and its own notice of the exit.
    totals: {
      spawns: before.spawns + 12,
      messages: before.messages + 29,
      crashes: before.crashes + 1,
      restarts: before.restarts + 1,
    },
    busiest: [
      { pid: String(whereis("busy")), name: "busy", messages: 20 },
      { name: "Supervisor", messages: 2 },
    ],
    longestMailboxes: [
      { name: "backlog 8", mailboxLength: 8 },
      { name: "backlog 7", mailboxLength: 7 },
    ],
  });
  expect(metrics({ top: 0 }).busiest).toEqual([]);
});

describe("a supervision tree", () => {
  const anonymous = (text) => text.replace(/<0\.\d+>|#60;0\.\d+#62;/g, "PID");

  test("is data, text and Mermaid", async () => {
    const root = await Supervisor.start(
      {
        children: [
          Supervisor.child(
            { strategy: "one_for_all", children: [Runner.child(undefined, { name: "a" })] },
            { id: "inner" },
          ),
          Runner.child(undefined, { id: "b" }),
        ],
      },
      { name: "root" },
    );
    sendExit(whereis("a"), "kill");
    await root.terminateChild("b");
    await settle();
    const tree = supervisionTree("root");
    expect(tree.children[0].children).toEqual([{ id: "a", pid: whereis("a"), status: "running", restarts: 1 }]);
    expect(anonymous(formatTree(tree)).split("\n")).toEqual([
      "root PID (one_for_one)",
      "├─ inner PID (one_for_all)",
      "│  └─ a PID (restarted once)",
      "└─ b stopped",
    ]);
    expect(anonymous(formatTree(tree.children[0], "mermaid")).split("\n")).toEqual([
      "flowchart TD",
      '  n["inner PID #40;one#95;for#95;all#41;"]',
      '  n_0["a PID #40;restarted once#41;"]',
      "  n --> n_0",
    ]);
  });

  test("can be read while its supervisor is stuck, and keeps odd names as text", async () => {
    const root = await Supervisor.start({ children: [] });
    root.startChild(Runner.child(() => new Promise(() => {}), { id: HOSTILE })).catch(() => {});
    await settle();
    const tree = supervisionTree(root);
    expect(formatTree(tree).split("\n")[1]).toContain('a"];\\n%% <b>#x;\\u001b[31m`end');
    expect(formatTree(tree, "mermaid").split("\n")[2]).toMatch(/^ {2}n_0\["([\w .,]|#\d+;)+"\]$/);
  });

  test("is refused for anything but a running supervisor", async () => {
    for (const root of ["nobody", await Runner.start()])
      expect(() => supervisionTree(root)).toThrow("no supervisor is running");
    expect(() => formatTree(undefined)).toThrow("supervisionTree");
  });
});

describe("a trace", () => {
  const summary = (recording) =>
    recording.entries().map(({ from, to, kind, text }) => `${from.name} → ${to.name}: ${kind} ${text}`.trim());

  test("shows who said what to the chosen processes, async ones too, as it was at the time", async () => {
    const recording = record({ processes: ["server"] });
    const server = await Runner.start(undefined, { name: "server" });
    const bystander = await Runner.start();
    await exited(
      spawn(async function client() {
        await delay(1);
        const payload = { n: 1 };
        await server.call("echo", payload);
        payload.n = 2;
        await bystander.call("echo");
        await server.call("nope").catch(() => {});
      }),
    );
    await server.stop();
    recording.stop();
    await Runner.start(undefined, { name: "server" });
    expect(summary(recording)).toEqual([
      "outside → server: spawn",
      "client → server: call echo({ n: 1 })",
      "server → client: reply { n: 1 }",
      "client → server: call nope()",
      expect.stringMatching(/^server → client: failure BeamishError: Call "nope"/),
      'outside → server: cast stop("normal")',
      'server → server: exit "normal"',
    ]);
  });

  test("keeps its latest entries, and counts the rest", () => {
    const pid = spawn(idler);
    const recording = record({ processes: [pid], limit: 20 });
    for (let n = 0; n < 5000; n++) send(pid, n);
    expect(recording.entries().map(({ text }) => Number(text))).toEqual(Array.from({ length: 20 }, (_, n) => 4980 + n));
    expect(recording.dropped).toBe(4980);
  });

  test("keeps odd names and messages as text, in lines and in Mermaid", async () => {
    const recording = record();
    const pid = spawnWith({ name: HOSTILE }, function* (self) {
      yield* self.receive();
    });
    send(pid, HOSTILE);
    await exited(pid);
    expect(formatTrace(recording.entries())).toMatch(/^(\P{Cc}+\n){2}\P{Cc}+$/u);
    const text = "([\\w .,]|#\\d+;)+";
    const lines = [
      "sequenceDiagram",
      `participant p0 as ${text}`,
      `participant p1 as ${text}`,
      "p0--\\)p1: spawn",
      `p0-\\)p1: ${text}`,
      `Note over p1: ${text}`,
    ];
    expect(formatTrace(recording.entries(), "mermaid")).toMatch(new RegExp(`^${lines.join("\n {2}")}$`));
  });

  test("refuses wrong arguments", () => {
    for (const options of [{ processes: "a" }, { processes: [7] }, { limit: 0 }, { limt: 1 }])
      expect(() => trace(options)).toThrow("trace:");
    expect(() => formatTrace(record())).toThrow("entries()");
    expect(() => formatTrace([], "svg")).toThrow('"text", "mermaid"');
  });
});

describe("request context", () => {
  const [named, unnamed] = [new AsyncLocalStorage(), new AsyncLocalStorage()];
  const as = (user, work) => named.run(user, () => unnamed.run(user, work));
  const seen = () => [named.getStore(), unnamed.getStore()];

  test("that a handler enters stays with that handler", async () => {
    const store = new AsyncLocalStorage();
    onTestFinished(() => store.disable());
    configure({ context: [store] });
    const runner = await Runner.start();
    await runner.call("run", () => store.enterWith("secret"));
    expect(await new Promise((resolve) => send(runner.pid, () => resolve(store.getStore())))).toBeUndefined();
  });

  test("stays behind unless it is asked for", async () => {
    const runner = await Runner.start();
    expect(await as("ada", () => runner.call("run", seen))).toEqual([undefined, undefined]);
  });

  test.each([
    ["plain", (note) => () => note()],
    [
      "async",
      (note) => async (ctx) => {
        await ctx.self.sleep(1);
        note();
      },
    ],
    [
      "generator",
      (note) =>
        function* (ctx) {
          yield* ctx.self.sleep(1);
          note();
        },
    ],
  ])("reaches its own %s handler, and no other message's", async (_style, handler) => {
    configure({ context: [named] });
    const runner = await Runner.start();
    const journal = [];
    const work = handler(() => journal.push(seen()));
    as("ada", () => runner.call("run", work));
    runner.cast("run", work);
    as("bob", () => runner.cast("run", work));
    as("eve", () => send(runner.pid, work));
    await runner.call("run", work);
    expect(journal).toEqual(["ada", undefined, "bob", undefined, undefined].map((user) => [user, undefined]));
  });

  test("travels on through a second server, and waits with a postponed event", async () => {
    configure({ context: [named] });
    const machine = await defineMachine({
      name: "Gate",
      init: () => ({ state: "shut", data: undefined }),
      states: {
        shut: { calls: { who: (ctx) => ctx.postpone(), open: (ctx) => ctx.goto("open") } },
        open: { calls: { who: () => named.getStore() } },
      },
    }).start();
    const runner = await Runner.start();
    const who = as("ada", () =>
      runner.call("run", function* (ctx) {
        yield* ctx.self.pause();
        return yield* machine.call("who");
      }),
    );
    await settle();
    await as("bob", () => machine.call("open"));
    expect(await who).toBe("ada");
  });

  test("makes a handler's OpenTelemetry span a child of its caller's", async () => {
    const exporter = new InMemorySpanExporter();
    const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    provider.register();
    onTestFinished(() => provider.shutdown());
    configure({ context: [{ getStore: () => context.active(), run: (active, work) => context.with(active, work) }] });
    const tracer = otel.getTracer("test");
    const runner = await Runner.start();
    const handle = (name) =>
      runner.call("run", async () => {
        await delay(1);
        tracer.startSpan(name).end();
      });
    const request = (name) =>
      tracer.startActiveSpan(name, (span) => handle(`${name} handler`).finally(() => span.end()));
    await Promise.all([request("a"), handle("lone handler"), request("b")]);

    const spans = exporter.getFinishedSpans();
    const parentOf = ({ parentSpanContext }) =>
      spans.find((span) => span.spanContext().spanId === parentSpanContext?.spanId)?.name;
    const parents = Object.fromEntries(spans.map((span) => [span.name, parentOf(span) ?? "none"]));
    expect(parents).toEqual({ a: "none", b: "none", "a handler": "a", "b handler": "b", "lone handler": "none" });
  });
});

test.each([{ slowStep: -1 }, { longMailbox: 1.5 }, { context: {} }, { context: [null] }])(
  "the setting %j is refused",
  (setting) => {
    expect(() => configure(setting)).toThrow(Object.keys(setting)[0]);
  },
);

test("a machine's timeout appears in a trace as what it is, without the timer behind it", async () => {
  const recording = record();
  const Lamp = defineMachine({
    name: "Lamp",
    init: () => ({ state: "on", data: null }),
    states: { on: { enter: (ctx) => ctx.setStateTimeout(1, "dim"), timeout: (ctx) => ctx.stop() } },
  });
  await exited((await Lamp.start()).pid);
  const sent = recording.entries().filter(({ kind }) => kind === "send");
  expect(sent).toMatchObject([{ text: "TimeoutEvent { timeout: { kind: 'state', payload: 'dim' } }" }]);
});

test("the format functions refuse what only looks like a tree or a trace", () => {
  expect(() => formatTree({ id: "a", children: [null] })).toThrow(/formatTree: tree must be/);
  expect(() => formatTrace([{ from: 1, to: 1 }])).toThrow(/formatTrace: entries must be/);
});
