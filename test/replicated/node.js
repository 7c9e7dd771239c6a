// A node in an OS process of its own, which does as a test says. It uses only what the released version has too,
// but for `health`.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { pino } from "pino";

const { root, journal } = JSON.parse(process.argv[2]);
const load = (layer) => import(pathToFileURL(join(root, "dist", `${layer}.js`)).href);
const { configure, send, shutdown, spawn } = await load("actors");
const { defineServer, Groups, Supervisor } = await load("otp");
const { globalName, nats, nodeHealth, nodeName, nodes, Singleton, startNode } = await load("cluster");

const logs = [];
configure({ logger: pino({ level: "warn" }, { write: (line) => logs.push(JSON.parse(line).msg) }) });

const Owner = defineServer({
  name: "Owner",
  init({ name, token }, ctx) {
    const who = { name, token, node: nodeName() };
    const record = (event, id) => appendFileSync(journal, `${JSON.stringify({ event, ...who, id })}\n`);
    record("begin");
    ctx.self.signal.addEventListener("abort", () => record("end"));
    return { who, record };
  },
  calls: {
    who: (ctx) => ctx.state.who,
    async apply(ctx, id) {
      // So that calls are queued whenever the owner is stopped.
      await delay(1);
      ctx.state.record("apply", id);
      return id;
    },
  },
});

const notes = [];
let release = () => {};
const Agent = defineServer({
  name: "Agent",
  init() {},
  calls: {
    echo: (_ctx, value) => value,
    note: (_ctx, note) => void notes.push(note),
    hold: () => new Promise((resolve) => (release = resolve)),
    doomed: () =>
      spawn(function* (self) {
        self.exit(yield* self.receive());
      }),
  },
  casts: { note: (_ctx, note) => void notes.push(note) },
  info: (_ctx, note) => void notes.push(note),
});
const agentOn = (node) => Agent.at({ node, name: "agent" });
const topics = await Groups.start("topics");
topics.join("agents", (await Agent.start(undefined, { name: "agent" })).pid);

const specFor = (name, lease) => ({ name, lease, child: (token) => Owner.child({ name, token }) });
const candidates = new Map();
let node;
let traffic;

const commands = {
  async join(name, transport, options, at = 0) {
    await delay(Math.max(at - Date.now(), 0));
    node = await startNode({ name, transport: nats(transport), ...options });
  },
  leave: () => node.stop(),
  async stand(names, lease, at = 0) {
    await delay(Math.max(at - Date.now(), 0));
    await Promise.all(names.map(async (name) => candidates.set(name, await Singleton.start(specFor(name, lease)))));
  },
  withdraw: (names) => Promise.all(names.map((name) => candidates.get(name).stop())).then(() => {}),
  supervise: (names) =>
    Supervisor.start({ children: names.map((name) => Singleton.child(specFor(name))) }).then(() => {}),
  who: (name) => Owner.at(globalName(name)).call("who"),
  nodes: () => nodes(),
  health: () => nodeHealth(),
  logs: () => logs,
  notes: () => notes.splice(0),
  release: () => release(),
  call: (to, request, payload) => agentOn(to).call(request, payload),
  cast: (to, note) => agentOn(to).cast("note", note),
  send: (to, note) => send({ node: to, name: "agent" }, note),
  members: () => topics.members("agents").length,
  broadcast: (note) => void topics.broadcast("agents", note),

  /** Links to a process on another node, has that exit, and gives the reason that comes over the link. */
  async linkTo(to, reason) {
    const doomed = await agentOn(to).call("doomed");
    return new Promise((resolve) =>
      spawn(function* (self) {
        self.trapExits();
        self.link(doomed);
        send(doomed, reason);
        resolve((yield* self.receive()).reason);
      }),
    );
  },

  /** Queues a call behind one that is held, gives it up, and gives its code once the other node has heard of that. */
  async giveUp(to, how) {
    agentOn(to)
      .call("hold", undefined, { timeout: Infinity })
      .catch(() => {});
    const controller = new AbortController();
    const call = agentOn(to).call("note", how, how === "cancel" ? { signal: controller.signal } : { timeout: 50 });
    const code = call.catch((error) => error.code);
    controller.abort();
    await code;
    await Agent.at({ node: to, name: "nobody" })
      .call("echo")
      .catch(() => {});
    return code;
  },

  /** Calls a name every few milliseconds, without waiting for the last reply. */
  beginCalls(name, timeout) {
    const calls = [];
    const timer = setInterval(() => {
      const id = `${nodeName()}/${calls.length}`;
      const began = performance.now();
      const ended = (failure) => ({ id, failure, ms: performance.now() - began });
      const call = Owner.at(globalName(name)).call("apply", id, { timeout });
      calls.push(
        call.then(
          (back) => ended(back === id ? undefined : "wrong reply"),
          (error) => ended(error.message),
        ),
      );
    }, 5);
    traffic = { calls, timer };
  },
  endCalls() {
    clearInterval(traffic.timer);
    return Promise.all(traffic.calls);
  },
};

process.on("message", async ({ id, command, args }) => {
  try {
    process.send({ id, value: await commands[command](...args) });
  } catch (error) {
    process.send({ id, error: { message: error.message, code: error.code } });
  }
});
process.on("disconnect", () => process.exit(1));
// No `process.exit` here: a node that has stopped must let Node end by itself.
process.once("SIGTERM", () => shutdown().then(() => process.channel.unref()));
process.send({ id: 0 });
