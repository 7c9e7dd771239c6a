import assert from "node:assert/strict";
import { isMainThread } from "node:worker_threads";
import { expose, nats, startNode, startOn, startThread } from "beamish/cluster";
import { Counter } from "./counter.js";

if (isMainThread) {
  const thread = await startThread(import.meta.url, { name: "worker" });
  const counter = await startOn("worker", Counter, 40);
  assert.equal((await counter.call("add", 2)) satisfies number, 42);
  await thread.stop();

  // The client isn't installed, so this fails before it could connect to anything.
  await assert.rejects(startNode({ name: "a", transport: nats({ servers: "127.0.0.1:0" }) }), /npm install @nats-io/);
} else {
  expose(Counter);
}
