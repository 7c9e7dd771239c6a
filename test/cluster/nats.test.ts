import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import { exited } from "beamish";
import { monitorNode, nats, nodeName, startNode } from "beamish/cluster";
import { describe, expect, onTestFinished, test } from "vitest";
import { freshRuntime } from "../support/index.ts";
import { agentOn, clusterOn, noNats, ownServer, probe, sharedServer, until } from "./support.ts";

const logs = freshRuntime();
const server = sharedServer();
const code = (code: string) => expect.objectContaining({ code });

test.each([{}, { servers: [] }, { servers: 4222 }, { servers: "host", cluster: "a.>" }, { servers: "h", replicas: 0 }])(
  "nats refuses %o",
  (options) => expect(() => nats(options as never)).toThrow(code("invalid_argument")),
);

test("a startNode that times out with waitOnFirstConnect stops dialling", async () => {
  let dials = 0;
  const listener = createServer((socket) => socket.destroy(void dials++)).listen(0, "127.0.0.1");
  onTestFinished(() => void listener.close());
  await once(listener, "listening");
  const servers = `127.0.0.1:${listener.address().port}`;
  // Loading the client must not use up the timeout.
  await expect(startNode({ name: "a", transport: nats({ servers }) })).rejects.toMatchObject({ code: "noconnection" });
  const transport = nats({ servers, waitOnFirstConnect: true, reconnectTimeWait: 10 });
  await expect(startNode({ name: "a", transport, timeout: 500 })).rejects.toMatchObject({ code: "timeout" });
  await delay(50);
  const before = dials;
  await delay(200);
  expect(before).toBeGreaterThan(2);
  expect(dials).toBe(before);
});

describe.skipIf(noNats)("a node on NATS", () => {
  test("waitOnFirstConnect waits for a server that isn't up yet", async () => {
    const own = await ownServer();
    await own.kill();
    const started = startNode({ name: "a", transport: nats({ servers: own.address, waitOnFirstConnect: true }) });
    await delay(50);
    await own.start();
    expect((await started).name).toBe("a");
  });

  test("passes the client's options through, and keeps them out of errors and logs", async () => {
    const guarded = await ownServer({ flags: ["--user", "joe", "--pass", "right-secret"] });
    const start = (pass: string) =>
      startNode({ name: "a", transport: nats({ servers: guarded.address, user: "joe", pass }) });
    await expect(start("wrong-secret")).rejects.toMatchObject({
      code: "noconnection",
      message: expect.stringContaining("Authorization"),
    });
    await (await start("right-secret")).stop();
    expect(JSON.stringify(logs)).not.toContain("secret");
  });

  test("says so if the server has no JetStream, or is down", async () => {
    const plain = await ownServer({ jetStream: false });
    const failure = (text: string) => ({ code: "noconnection", message: expect.stringContaining(text) });
    await expect(clusterOn(plain).join("a")).rejects.toMatchObject(failure("JetStream"));
    await plain.kill();
    await expect(clusterOn(plain).join("a")).rejects.toMatchObject(failure("can't connect"));
  });

  test("exits if the client gives up", async () => {
    const own = await ownServer();
    const node = await startNode({ name: "a", transport: nats({ servers: own.address, reconnect: false }) });
    await own.kill();
    expect([await exited(node.pid), nodeName()]).toEqual([code("noconnection"), undefined]);
  });

  test("logs and drops a malformed packet", async () => {
    const cluster = clusterOn(server());
    await cluster.fork("b");
    await cluster.join("a");
    const client = await connect({ servers: server().address });
    onTestFinished(() => client.close());
    const me = probe();
    monitorNode(me.pid, "b");
    for (const bytes of [[], [1, 2, 3], [0xbe, 2], [0xbe, 1, 0]]) {
      client.publish(`beamish.${cluster.transport.cluster}.to.a.b`, Uint8Array.from(bytes));
    }
    await until(() => logs.length === 4);
    expect(logs[2]?.msg).toContain("wire version 2");
    expect([await agentOn("b").call("echo", 1), me.got]).toEqual([1, []]);
  });
});
