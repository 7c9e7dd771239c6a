import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, onTestFinished } from "vitest";
import { startNatsServer } from "../support/nats-server.js";
import { launch, type TestNode } from "./support.ts";

export const TRANSPORTS = ["NATS", "PostgreSQL"];

/** Gives a way to start nodes on a new database. `common` are settings for all of them. */
export async function clusterOn(server, kind: string, common = {}) {
  const nats = kind === "NATS" ? await startNatsServer() : undefined;
  onTestFinished(() => nats?.stop());
  const url = await server.newDatabase();
  const transport = { ...(nats ? { servers: nats.address } : { url }), cluster: randomUUID() };
  const start = (name?: string, extra = {}) => launch({ name, transport, postgres: url, ...common, ...extra });
  return { nats, url, transport, start, startThree: () => Promise.all(["a", "b", "c"].map((name) => start(name))) };
}

/** A way to a server on loopback, for one node, which can be cut. */
export async function proxyTo(port: number) {
  const sockets = [];
  let isCut = false;
  const proxy = createServer((socket) => {
    if (isCut) return void socket.destroy();
    const upstream = connect(port, "127.0.0.1");
    socket.pipe(upstream).pipe(socket);
    sockets.push(
      socket.on("error", () => {}),
      upstream.on("error", () => {}),
    );
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => void proxy.close());
  function setCut(cut: boolean) {
    isCut = cut;
    for (const socket of sockets.splice(0)) socket.destroy();
  }
  return { port: proxy.address().port, setCut };
}

export const shardsOf = (nodes: TestNode[]) => Promise.all(nodes.map(async (node) => (await node.run("meter")).shards));
export const spread = (nodes: TestNode[], expected: number[]) =>
  expect.poll(async () => (await shardsOf(nodes)).sort(), { timeout: 30_000 }).toEqual(expected);
