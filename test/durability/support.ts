import { fork } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import pg from "pg";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { postgresUnavailable, startPostgresServer } from "../support/postgres-server.js";

/** One server for the tests of a file. */
export function sharedPostgres() {
  let server: Awaited<ReturnType<typeof startPostgresServer>>;
  beforeAll(async () => {
    const obstacle = postgresUnavailable();
    if (obstacle) throw new Error(obstacle);
    server = await startPostgresServer();
  });
  afterAll(() => server?.stop());
  return () => server;
}

/** A session of its own, as an operator's or another program's. */
export async function clientOf(url: string) {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

/** Sends each of a pool's statements through `around`, which is also given the client's real `query`. */
export function interceptQueries(pool: pg.Pool, around) {
  pool.on("connect", (client) => {
    const query = client.query.bind(client);
    client.query = (config) => around(config, query);
  });
}

/** Starts `node.js` in an OS process. */
export async function launch({
  build = new URL("../../dist", import.meta.url).href,
  script = "node.js",
  onMessage = undefined,
  ...settings
}) {
  const child = fork(new URL(script, import.meta.url), [build], {
    execArgv: ["--no-warnings"],
    serialization: "advanced",
  });
  const ended = once(child, "exit").then(([status]) => status);
  const signal = (name: NodeJS.Signals) => child.kill(name);
  const end = (name: NodeJS.Signals) => {
    signal(name);
    return ended;
  };
  onTestFinished(() => end("SIGKILL").then(() => {}));

  const waiting = new Map();
  let asked = 0;
  child.on("message", ({ id, ...answer }) => (id === undefined ? onMessage : waiting.get(id))?.(answer));
  void ended.then(() => {
    for (const settle of waiting.values()) settle({ error: { message: "the node died" } });
  });
  async function run(command: string, ...args: unknown[]) {
    const id = ++asked;
    const { value, error } = await new Promise((settle) => {
      waiting.set(id, settle);
      child.send({ id, command, args }, (error) => error && settle({ error }));
    });
    waiting.delete(id);
    if (error) throw Object.assign(new Error(error.message), error);
    return value;
  }
  await run("start", settings);
  return { pid: child.pid, run, signal, end, ended };
}

export type TestNode = Awaited<ReturnType<typeof launch>>;

/** Asks one of `nodes` after another, until one answers. A turn that was refused as `undone` gives undefined. */
export async function askAny(nodes: TestNode[], ...command) {
  for (; ; await delay(20)) {
    const settled = nodes[randomInt(nodes.length || 1)]?.run(...command).then(
      (value) => ({ value }),
      ({ code }) => (code === "undone" ? {} : undefined),
    );
    const outcome = await Promise.race([settled, delay(2500)]);
    if (outcome !== undefined) return outcome.value;
  }
}
