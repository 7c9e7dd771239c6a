/** What an account or a user isn't allowed shows at once, and so does an outage. */

import { setTimeout as delay } from "node:timers/promises";
import { connect, headers } from "@nats-io/transport-node";
import { exited } from "beamish";
import { globalName, nats, nodeHealth, nodeName, nodes, Singleton, startNode } from "beamish/cluster";
import { describe, expect, onTestFinished, test } from "vitest";
import { freshRuntime } from "../support/index.ts";
import { Owner } from "./fixtures/behaviours.ts";
import { clusterOn, noNats, ownServer, runFixture, until } from "./support.ts";

const logs = freshRuntime();
const stand = (name = "owner", lease?: number) =>
  Singleton.start({ name, lease, child: (token) => Owner.child({ token }) });
const refusal = (text: string) => ({ code: "noconnection", message: expect.stringContaining(text) });
const failedStart = (text: string) => ({ code: "start_failed", cause: refusal(text) });

const userWith = (permissions: string) => `users: [{ user: app, password: app, permissions: { ${permissions} } }]`;
const granting = (permissions: string) => `authorization { ${userWith(permissions)} }`;
const account = (limits: string) => serverWith(`accounts { app { jetstream { ${limits} }, ${userWith("")} } }`);
const user = (permissions = "") => serverWith(granting(permissions));

async function serverWith(config: string) {
  const server = await ownServer({ config });
  const transport = { servers: server.address, user: "app", pass: "app" };
  const join = (options = {}) => startNode({ name: "a", transport: nats({ ...transport, ...options }) });
  async function ask(subject: string) {
    const client = await connect(transport);
    onTestFinished(() => client.close());
    return (await client.request(`$JS.API.${subject}`)).json();
  }
  return { server, transport, join, ask };
}

test.each([{ maxBytes: 0 }, { storage: "tape" }, { placement: { zone: "a" } }, { ttl: 1 }])(
  "nats refuses the bucket options %o",
  (bucket) => expect(() => nats({ servers: "127.0.0.1", bucket } as never)).toThrow(/bucket/),
);

describe.skipIf(noNats)("an account", () => {
  test("that allows no second stream fails a singleton's start, and the log and the health say why", async () => {
    await (await account("max_streams: 1")).join();
    await expect(stand()).rejects.toMatchObject(failedStart("maximum number of streams"));
    expect(logs[0].msg).toContain("maximum number of streams");
    expect(nodeHealth()).toMatchObject({ ok: false, leaseError: expect.stringContaining("maximum number of streams") });
  });

  test("that requires a size refuses a node without one, and takes the bucket options", async () => {
    const { join, ask } = await account("max_bytes_required: true");
    await expect(join()).rejects.toMatchObject(refusal("max bytes"));
    await join({ bucket: { maxBytes: 1 << 20, storage: "memory" } });
    await stand();
    expect((await Owner.at(globalName("owner")).call("who")).node).toBe("a");
    const { config } = await ask("STREAM.INFO.KV_beamish_names_default");
    expect(config).toMatchObject({ max_bytes: 1 << 20, storage: "memory" });
  });

  test("whose bucket fills up fails a singleton's start, before the server drops a lease to make room", async () => {
    const { join, ask } = await account("max_streams: 2");
    await join({ bucket: { maxBytes: 1000 } });
    const standTen = async () => {
      for (let n = 0; n < 10; n++) await stand(`name-${n}`);
    };
    await expect(standTen()).rejects.toMatchObject(failedStart("half of its 1000 bytes"));
    const { state } = await ask("STREAM.INFO.KV_beamish_names_default");
    expect(state.messages).toBe(nodeHealth().singletons.length);
  });

  test("that allows one consumer has none taken, and each node meets the others", async () => {
    const { join, ask, transport } = await account("max_consumers: 1");
    const other = runFixture("os-node", { name: "b", transport });
    onTestFinished(() => void other.child.kill("SIGKILL"));
    await other.ready;
    for (let life = 0; life < 3; life++) {
      const node = await join();
      expect(nodes()).toEqual(["b"]);
      await node.stop();
    }
    expect((await ask("INFO")).consumers).toBe(0);
  });
});

describe.skipIf(noNats)("a user", () => {
  test.each([
    ["subscribe", "beamish.>"],
    ["subscribe", "beamish.default.to.>"],
    ["subscribe", "beamish.default.here.>"],
    ["subscribe", "_INBOX.>"],
    ["publish", "beamish.default.to.>"],
    ["publish", "beamish.default.here.>"],
    ["publish", "_INBOX.>"],
    ["publish", "$KV.>"],
    ["publish", "$JS.API.>"],
  ])("who may not %s to %s can't start a node", async (action, subject) => {
    const { join } = await user(`${action}: { deny: "${subject}" }`);
    await expect(join()).rejects.toMatchObject(refusal("Permissions Violation"));
    expect(nodeName()).toBeUndefined();
  });

  test("who may not write global names can't start a singleton", async () => {
    await (await user('publish: { deny: "$KV.beamish_names_default.>" }')).join();
    await expect(stand()).rejects.toMatchObject(failedStart("Permissions Violation"));
  });

  test("who loses the right to subscribe has the node stopped, with its singletons", async () => {
    const { join, server } = await user();
    const node = await join();
    const { pid } = await stand();
    server.reconfigure(granting('subscribe: { deny: "beamish.>" }'));
    expect(await exited(node.pid)).toMatchObject(refusal("lacks a permission"));
    expect(await exited(pid)).toBe("killed");
  });

  test("who loses the right to write names is unhealthy until it is back, and that is logged once", async () => {
    const { join, server } = await user();
    await join();
    await stand("owner", 500);
    server.reconfigure(granting('publish: { deny: "$KV.beamish_names_default.>" }'));
    await until(() => nodeHealth().singletons[0].role === "standby");
    // Several looks, in each of which a read succeeds.
    await delay(300);
    expect(nodeHealth()).toMatchObject({ ok: false, leaseError: expect.stringContaining("Permissions Violation") });
    expect(logs.filter(({ msg }) => msg.includes("Permissions Violation"))).toHaveLength(1);
    server.reconfigure(granting(""));
    await until(() => nodeHealth().ok && nodeHealth().singletons[0].role === "owner");
  });
});

describe("nodeHealth", () => {
  test("is ok only while a node runs", async () => {
    const idle = { connection: "none", server: undefined, leaseError: undefined, nodes: [], singletons: [] };
    expect(nodeHealth()).toEqual({ ...idle, ok: false, node: undefined });
    const node = await startNode({ name: "a" });
    expect(nodeHealth()).toEqual({ ...idle, ok: true, node: "a" });
    await node.stop();
    expect(nodeHealth().ok).toBe(false);
  });

  test.skipIf(noNats)("shows the connection and each lease, through an outage", async () => {
    const own = await ownServer();
    await clusterOn(own).join("a");
    await stand();
    await stand();
    const { token } = await Owner.at(globalName("owner")).call("who");
    expect(nodeHealth()).toEqual({
      ok: true,
      node: "a",
      connection: "connected",
      server: own.address,
      leaseError: undefined,
      nodes: [],
      singletons: [
        { name: "owner", role: "owner", token, leaseLeft: expect.toSatisfy((ms) => ms > 5000 && ms <= 10_000) },
        { name: "owner", role: "standby", token: undefined, leaseLeft: undefined },
      ],
    });
    await own.kill();
    await until(() => !nodeHealth().ok);
    expect(nodeHealth()).toMatchObject({ connection: "reconnecting", leaseError: "NATS is out of reach" });
    await own.start();
    await until(() => nodeHealth().ok);
  });
});

test.skipIf(noNats)("an owner keeps its name although the server takes its renewal for a duplicate", async () => {
  const { transport, join } = clusterOn(await ownServer());
  await join("a");
  await stand("owner", 5000);
  const { token } = nodeHealth().singletons[0];
  // This leaves the server as an election can: with the id of the next renewal, and without the renewal.
  const client = await connect({ servers: transport.servers });
  onTestFinished(() => client.close());
  const id = headers();
  id.set("Nats-Msg-Id", `owner.${token}`);
  const answer = await client.request(`$KV.beamish_names_${transport.cluster}.other`, "", { headers: id });
  expect(answer.json()).toMatchObject({ seq: token + 1 });

  await until(() => nodeHealth().singletons[0].leaseLeft < 4300);
  await until(() => !(nodeHealth().singletons[0].leaseLeft < 4300));
  expect(nodeHealth().singletons[0]).toMatchObject({ role: "owner", token });
});
