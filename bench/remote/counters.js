// A counter on another thread, reached in six ways. Each gives `{ add, bump, close }`: a call, a cast and the end.
// The bare ones send one small object for each request, as a program without Beamish would.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { startNatsServer } from "../../test/support/nats-server.js";

const farEnd = new URL("far-end.js", import.meta.url);

async function beamishCounter(close) {
  const { Counter } = await import("../workloads/shared.js");
  const counter = Counter.at({ node: "far", name: "counter" });
  const patient = { timeout: 120_000 };
  return { add: (n) => counter.call("add", n, patient), bump: (n) => counter.cast("bump", n), close };
}

/** Matches replies to requests by an id. */
function bareCounter(post, listen, close) {
  const waiting = new Map();
  let lastId = 0;
  listen(({ id, total }) => {
    waiting.get(id)(total);
    waiting.delete(id);
  });
  const add = (n) =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve);
      post({ type: "add", id: lastId, n });
    });
  return { add, bump: (n) => post({ type: "bump", n }), close };
}

async function startFarEnd(workerData) {
  const worker = new Worker(farEnd, { workerData });
  await once(worker, "message");
  return worker;
}

export async function onThread() {
  const { startThread } = await import("beamish/cluster");
  const thread = await startThread(farEnd, { name: "far", workerData: { way: "thread" } });
  return beamishCounter(() => thread.stop());
}

export async function onBarePort() {
  const worker = await startFarEnd({ way: "bare port" });
  return bareCounter(
    (request) => worker.postMessage(request),
    (hear) => worker.on("message", hear),
    () => worker.terminate(),
  );
}

export async function onNats() {
  const { nats, startNode } = await import("beamish/cluster");
  const server = await startNatsServer();
  const worker = await startFarEnd({ way: "nats", servers: server.address });
  const node = await startNode({ name: "near", transport: nats({ servers: server.address }) });
  return beamishCounter(async () => {
    await node.stop();
    await worker.terminate();
    await server.stop();
  });
}

export async function onBareNats() {
  const { connect } = await import("@nats-io/transport-node");
  const server = await startNatsServer();
  const worker = await startFarEnd({ way: "bare nats", servers: server.address });
  const client = await connect({ servers: server.address });
  return bareCounter(
    (request) => client.publish("far", JSON.stringify(request)),
    (hear) => client.subscribe("near", { callback: (_error, message) => hear(message.json()) }),
    async () => {
      await client.close();
      await worker.terminate();
      await server.stop();
    },
  );
}

async function startDatabase() {
  const { startPostgresServer } = await import("../../test/support/postgres-server.js");
  const server = await startPostgresServer();
  return { url: await server.newDatabase(), stop: server.stop };
}

export async function onPostgres() {
  const { postgres, startNode } = await import("beamish/cluster");
  const { url, stop } = await startDatabase();
  const worker = await startFarEnd({ way: "postgres", url });
  const node = await startNode({ name: "near", transport: postgres(url) });
  return beamishCounter(async () => {
    await node.stop();
    await worker.terminate();
    stop();
  });
}

export async function onBareNotify() {
  const { openNotifier } = await import("./bare-notify.js");
  const { url, stop } = await startDatabase();
  const worker = await startFarEnd({ way: "bare notify", url });
  const { post, listen, close } = await openNotifier(url, "near", "far");
  return bareCounter(post, listen, async () => {
    await close();
    await worker.terminate();
    stop();
  });
}
