import { spawnSync } from "node:child_process";
import { exited, register, send, sendExit, shutdown } from "beamish";
import { monitorNode, nodeName, nodes, Singleton, startNode, startThread, Thread } from "beamish/cluster";
import { defineServer, Supervisor } from "beamish/otp";
import { expect, test } from "vitest";
import { freshRuntime } from "../support/index.ts";
import { Owner } from "./fixtures/behaviours.ts";
import { agentOn, execArgv, fixture, probe, until } from "./support.ts";

const logs = freshRuntime();
const code = (code: string) => expect.objectContaining({ code });
const Polite = defineServer({ name: "Polite", init() {}, casts: { note(_ctx, _text: string) {} } });
const answers = (node: string) =>
  agentOn(node)
    .call("whereis", "agent")
    .catch(() => undefined);

test("a thread needs no set-up, and a stop lets it take its mail and shut down in order", async () => {
  const home = probe();
  register("home", home.pid);
  const thread = await startThread(fixture("loader"), { name: "w", workerData: "data", execArgv });
  expect([nodeName(), nodes(), thread.name]).toEqual(["main", ["w"], "w"]);
  Polite.at({ node: "w", name: "polite" }).cast("note", "last");
  await thread.stop();
  await home.run(() => {});
  expect(home.got).toEqual(["loading with data", "last", "terminated with shutdown"]);
  expect([nodes(), logs]).toEqual([[], []]);
});

test("shutdown stops threads in order", async () => {
  const home = probe();
  register("home", home.pid);
  await startThread(fixture("loader"), { name: "w", execArgv });
  const stopping = shutdown({ timeout: 1000 });
  await until(() => home.got.includes("terminated with shutdown"));
  await stopping;
  expect(nodes()).toEqual([]);
});

test.each([
  ["throw", { code: "start_failed", cause: { name: "SyntaxError", message: "bad module" } }],
  ["exit", { code: "start_failed", cause: { code: "exited" } }],
  ["hang", { code: "timeout" }],
])("a module that does %s as it loads fails the start, and frees the name", async (workerData, error) => {
  const parent = probe();
  const timeout = workerData === "hang" ? 1500 : undefined;
  const options = { name: "w", workerData, execArgv, link: parent.pid, timeout };
  await expect(startThread(fixture("loader"), options)).rejects.toMatchObject(error);
  expect([nodes(), parent.got]).toEqual([[], []]);
  await startThread(fixture("agent"), { name: "w", execArgv });
});

test("a module that isn't there fails the start", async () => {
  await expect(startThread(fixture("absent"), { name: "w", execArgv })).rejects.toMatchObject({
    code: "start_failed",
    cause: { code: "ERR_MODULE_NOT_FOUND" },
  });
});

test.each(["throwOutside", "spin"] as const)("a supervisor restarts a thread after %s", async (fault) => {
  const root = await Supervisor.start({
    children: [
      Thread.child(fixture("agent"), { name: "w", execArgv, heartbeatTimeout: 3000 }),
      Thread.child(fixture("agent"), { name: "sibling", execArgv }),
    ],
  });
  const [{ pid: keeper }] = await root.children();
  const first = await answers("w");
  const end = exited(first);
  agentOn("w").cast(fault);
  expect(await end).toBe("noconnection");
  expect(await exited(keeper)).toMatchObject(fault === "spin" ? { code: "timeout" } : { message: "uncaught" });
  expect(await until(() => answers("w"))).not.toBe(first);
  const relayed = { to: { node: "w", name: "agent" }, request: "echo", payload: 1 };
  expect(await agentOn("sibling").call("relay", relayed)).toBe(1);
});

test.each([
  [0, "normal"],
  [3, code("exited")],
])("what a thread sends before it exits with %s arrives", async (status, reason) => {
  const { pid } = await startThread(fixture("agent"), { name: "w", execArgv });
  const me = probe();
  monitorNode(me.pid, "w");
  agentOn("w").cast("exit", { status, lastWordsTo: me.pid });
  expect(await exited(pid)).toEqual(reason);
  expect([await me.next(), await me.next()]).toEqual(["goodbye", { type: "NODEDOWN", node: "w", reason: "closed" }]);
});

test("a node that was itself held up doesn't blame its thread", async () => {
  await startThread(fixture("agent"), { name: "w", execArgv, heartbeatTimeout: 2000 });
  const first = await answers("w");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000);
  expect(await answers("w")).toBe(first);
  expect(logs).toEqual([]);
});

test("a slow thread loses its connection at maxBuffer, and gets it back", async () => {
  await startNode({ name: "a", maxBuffer: 1 << 20 });
  await startThread(fixture("agent"), { name: "w", execArgv });
  const pid = await agentOn("w").call("servant");
  const me = probe();
  await me.run((self) => [self.monitor(pid), monitorNode(self, "w")]);
  agentOn("w").cast("block", 300);
  for (let n = 0; n < 15; n++) send(pid, Buffer.alloc(100_000));
  expect([await me.next(), await me.next()]).toMatchObject([{ reason: "noconnection" }, { reason: "overflow" }]);
  await until(() => nodes().includes("w"));
  expect(await answers("w")).toBeDefined();
});

test("a node takes its threads with it, whether it is stopped or killed", async () => {
  for (const how of ["stop", "kill"]) {
    const node = await startNode({ name: "a" });
    const thread = await startThread(fixture("agent"), { name: "w", execArgv });
    if (how === "stop") await node.stop();
    else sendExit(node.pid, "kill");
    expect(await exited(thread.pid)).toBe(how === "stop" ? "shutdown" : "killed");
    expect([nodeName(), nodes()]).toEqual([undefined, []]);
    await expect(agentOn("w").call("echo", 1)).rejects.toEqual(code("noconnection"));
  }
});

test("names that are in use are refused", async () => {
  await startThread(fixture("agent"), { name: "w", execArgv });
  for (const name of ["w", "main"]) {
    await expect(startThread(fixture("agent"), { name })).rejects.toEqual(code("name_taken"));
  }
  await expect(startNode({ name: "late" })).rejects.toMatchObject({
    code: "already_started",
    message: expect.stringContaining("before `startThread`"),
  });
  expect(await answers("w")).toBeDefined();
});

test.each([
  [() => startThread("./relative.js", { name: "w" }), "startThread: module"],
  [() => startThread(fixture("agent"), { name: "" }), "startThread: name"],
  [() => startThread(fixture("agent"), { name: "a\nb" }), "startThread: name"],
  [() => startThread(fixture("agent"), { name: "w", heartbeatTimeout: 0 }), "heartbeatTimeout"],
  [() => startThread(fixture("agent"), { name: "w", restart: "x" } as never), '"restart"'],
  [() => Thread.child(fixture("agent"), { name: "w", restart: "x" as never }), "restart"],
  [() => startNode({ name: "a", transport: {} as never }), "startNode: transport"],
  [() => startNode({ name: "a", maxBuffer: 1 }), "startNode: maxBuffer"],
  [() => startNode({ name: "a", timeout: Number.NaN }), "timeout"],
  [() => Singleton.start({ name: "x", lease: Infinity, child: () => Owner.child({ token: 0 }) }), "lease"],
])("bad input is refused with an error that names it (%#)", async (act, text) => {
  await expect(async () => act()).rejects.toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining(text),
  });
});

test("a global name needs a transport", async () => {
  await expect(Singleton.start({ name: "x", child: (token) => Owner.child({ token }) })).rejects.toMatchObject({
    cause: { code: "noconnection" },
  });
});

test("Node exits by itself once its thread has stopped", () => {
  const program = `import("beamish/cluster").then(async ({ startThread }) => {
    const thread = await startThread(${JSON.stringify(fixture("loader").href)}, { name: "w", execArgv: ${JSON.stringify(execArgv)} });
    await thread.stop();
    console.log("stopped");
  })`;
  const options = { encoding: "utf8", timeout: 20_000 } as const;
  expect(spawnSync(process.execPath, [...execArgv, "-e", program], options)).toMatchObject({
    status: 0,
    stdout: "stopped\n",
  });
});
