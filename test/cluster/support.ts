import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { exited, type Pid, type Self, send, sendExit, spawn } from "beamish";
import { nodes, startNode, startThread } from "beamish/cluster";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { natsUnavailable, startNatsServer } from "../support/nats-server.js";
import { Agent } from "./fixtures/behaviours.ts";
import { transportOf } from "./fixtures/transport.ts";
import { startDatabase } from "./postgres.ts";

/** Other threads and OS processes run the sources too. */
export const execArgv = ["--import", new URL("../docs/register-tsx.js", import.meta.url).href];
export const fixture = (name: string) => new URL(`fixtures/${name}.ts`, import.meta.url);

/** What the servers here are. test/postgres runs the same suites again, on PostgreSQL. */
export const network = process.env.BEAMISH_TEST_NETWORK ?? "NATS";
const startServer = network === "NATS" ? startNatsServer : startDatabase;

const obstacle = network === "NATS" ? natsUnavailable() : undefined;
if (obstacle && process.env.BEAMISH_REQUIRE_NATS) throw new Error(obstacle);
if (obstacle) process.stderr.write(`Skipping the tests that need NATS: ${obstacle}\n`);
export const noNats = obstacle !== undefined;

export const until = <T>(condition: () => T | Promise<T>) => vi.waitUntil(condition, { timeout: 20_000, interval: 10 });
export const agentOn = (node: string) => Agent.at({ node, name: "agent" });

export type Server = Awaited<ReturnType<typeof startServer>>;

/** One server for the tests of a file or a `describe`. */
export function sharedServer(): () => Server {
  let server: Server;
  beforeAll(async () => {
    if (!noNats) server = await startServer();
  });
  afterAll(() => server?.stop());
  return () => server;
}

/** A server for one test, which may do it harm. */
export async function ownServer(options?: Parameters<typeof startNatsServer>[0]): Promise<Server> {
  const server = await startServer(options);
  onTestFinished(() => server.stop());
  return server;
}

export function runFixture(name: string, settings: object) {
  const child = fork(fileURLToPath(fixture(name)), [JSON.stringify(settings)], { execArgv, stdio: "pipe" });
  let stderr = "";
  child.stderr?.on("data", (text) => (stderr += text));
  const ended = once(child, "close").then(([status]) => ({ status, stderr }));
  const ready = Promise.race([once(child, "message"), ended.then(() => Promise.reject(new Error(stderr)))]);
  ready.catch(() => {});
  return { child, ended, ready };
}

/** A cluster of its own on a server, so that no test meets the nodes or the leases of another. */
export function clusterOn(server: Server, options: { heartbeatTimeout?: number; maxBuffer?: number } = {}) {
  const transport = { ...("url" in server ? { url: server.url } : { servers: server.address }), cluster: randomUUID() };
  return {
    transport,
    join: (name: string) => startNode({ name, transport: transportOf(transport), ...options }),
    /** Starts a node in another OS process. The caller must kill it. */
    async launch(name: string, extra: object = {}) {
      const node = runFixture("os-node", { name, transport, options, ...extra });
      await node.ready;
      return node;
    },
    async fork(name: string, extra: object = {}) {
      const node = runFixture("os-node", { name, transport, options, ...extra });
      onTestFinished(() => void node.child.kill("SIGKILL"));
      await node.ready;
      return node;
    },
  };
}

/** This thread as node "a", and a way to start others that run the agent. */
export interface Rig {
  /** Gives a way to kill the node. */
  add(name: string): Promise<() => Promise<unknown>>;
  stop(): Promise<unknown>;
}

export async function rigFor(transport: string, server: () => Server): Promise<Rig> {
  const cluster = transport === network ? clusterOn(server()) : undefined;
  const node = await (cluster?.join("a") ?? startNode({ name: "a" }));
  const kills: (() => Promise<unknown>)[] = [];
  async function add(name: string) {
    if (cluster === undefined) {
      const { pid } = await startThread(fixture("agent"), { name, execArgv });
      return () => {
        sendExit(pid, "kill");
        return exited(pid);
      };
    }
    const { child, ended } = await cluster.launch(name);
    await until(() => nodes().includes(name));
    const kill = () => {
      child.kill("SIGKILL");
      return ended;
    };
    kills.push(kill);
    return kill;
  }
  return { add, stop: () => node.stop().finally(() => Promise.all(kills.map((kill) => kill()))) };
}

export const transports = [
  ...(network === "NATS" ? [{ transport: "threads", skip: false }] : []),
  { transport: network, skip: noNats },
];

/** A process that traps exits and keeps all that it gets. `run` makes it do something. */
export function probe() {
  const got = [];
  const pid: Pid<unknown> = spawn(function* (self: Self) {
    self.trapExits();
    while (true) {
      const message = yield* self.receive();
      if (typeof message === "function") message(self);
      else got.push(message);
    }
  });
  onTestFinished(() => sendExit(pid, "kill"));
  return {
    pid,
    got,
    run: <T>(work: (self: Self) => T) => new Promise<T>((resolve) => send(pid, (self: Self) => resolve(work(self)))),
    async next() {
      await until(() => got.length > 0);
      return got.shift();
    },
  };
}
