/** PostgreSQL lets any role listen and notify, and all share one queue. */

import { setTimeout as delay } from "node:timers/promises";
import { monitorNode, nodeHealth, nodes, postgres, startNode } from "beamish/cluster";
import { describe, expect, test } from "vitest";
import { channelOf, KeyPair, LARGEST_PACKET } from "../../packages/cluster/src/postgres/seal.ts";
import { agentOn, clusterOn, probe, sharedServer, until } from "../cluster/support.ts";
import { freshRuntime } from "../support/index.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { failure, newRole, sessionOn } from "./support.ts";

const logs = freshRuntime();
const server = sharedServer();
const logged = (text: string) => logs.filter(({ msg }) => msg.includes(text));

/** Nodes "a" and "b", and a role with only `pg_read_all_data` that listens to both. */
async function overheard() {
  const url = await server().newDatabase();
  const cluster = clusterOn({ url });
  const { child } = await cluster.fork("b");
  await cluster.join("a");
  const reader = await newRole(url);
  await queryPostgres(url, `GRANT pg_read_all_data TO ${reader.role}`);
  const session = await sessionOn(reader.url);
  const { rows } = await session.query("SELECT * FROM beamish_cluster_nodes ORDER BY name");
  const heard = [];
  session.on("notification", (notification) => heard.push(notification));
  for (const row of rows) await session.query(`LISTEN ${channelOf(row.public_key)}`);
  const notify = (channel: string, text: string) => session.query("SELECT pg_notify($1, $2)", [channel, text]);
  const me = probe();
  monitorNode(me.pid, "b");
  return { child, session, rows, heard, notify, me };
}

test("a role that may only read sees no payload, and nothing that it notifies is accepted", async () => {
  const { rows, heard, notify, me } = await overheard();
  agentOn("b").cast("note", "confidential");
  expect(await agentOn("b").call("seen")).toEqual(["confidential"]);
  await until(() => new Set(heard.map(({ channel }) => channel)).size === 2);
  const recorded = heard.splice(0);
  for (const { payload } of recorded) {
    expect(payload + Buffer.from(payload.slice(1), "base64").toString("latin1")).not.toContain("confidential");
  }

  for (const { channel, payload } of recorded) await notify(channel, payload);
  for (const { public_key } of rows) {
    const sealed = new KeyPair().sealWith(public_key).close(Buffer.from([0xbe, 1, 0]));
    for (const text of [sealed, "", "1", "é\n\u001b[2J", "1".repeat(7999)]) await notify(channelOf(public_key), text);
  }
  await until(() => logged("which is no node's").length >= 6);
  expect([await agentOn("b").call("seen"), me.got]).toEqual([[], []]);
});

test("a role that may only read can't make a dead node look alive by taking its lock", async () => {
  const { child, session, rows, me } = await overheard();
  const locked = session.query("SELECT pg_advisory_lock($1)", [rows[1].lock_key]);
  await delay(600);
  expect(me.got).toEqual([]);
  child.kill("SIGKILL");
  await locked;
  expect(await me.next()).toEqual({ type: "NODEDOWN", node: "b", reason: "unreachable" });
});

test("idle nodes notify nothing", async () => {
  const { heard, me } = await overheard();
  // A round of heartbeats, which acknowledges what the nodes said as they met.
  await delay(3000);
  heard.length = 0;
  await delay(3000);
  expect([heard, me.got]).toEqual([[], []]);
});

test("a notification that a node's own connection garbles is logged, and the loss isn't silent", async () => {
  const url = await server().newDatabase();
  const cluster = clusterOn({ url }, { heartbeatTimeout: 2000 });
  const { shadowed, replace } = await shadowNotify(url);
  await cluster.fork("b", { transport: { ...cluster.transport, url: shadowed } });
  await cluster.fork("c");
  await cluster.join("a");
  await replace("text := overlay(text PLACING 'AAAAAAAA' FROM 12)");
  const lost = agentOn("b").call("echo", 1, { timeout: Infinity });
  await expect(lost).rejects.toMatchObject({ code: "noconnection" });
  expect(logged('malformed notification from node "b"')[0].msg).toContain("wasn't sealed by that node");
  expect(await agentOn("c").call("echo", 2)).toBe(2);
  await replace("NULL");
  await until(() =>
    agentOn("b")
      .call("echo", 3)
      .catch(() => false),
  );
});

test("a node that finds the queue full says so, disturbs no other, and is back when there is room", async () => {
  const url = await server().newDatabase();
  const cluster = clusterOn({ url });
  const { shadowed, replace } = await shadowNotify(url);
  const fill = () =>
    replace("RAISE program_limit_exceeded USING MESSAGE = 'too many notifications in the NOTIFY queue'");
  const start = () => startNode({ name: "a", transport: postgres(shadowed, { cluster: cluster.transport.cluster }) });
  await Promise.all([cluster.fork("b"), cluster.fork("c")]);
  await fill();
  await expect(start()).rejects.toMatchObject(failure("notification queue is full"));
  await replace("NULL");
  logs.length = 0;
  await start();
  const [atB, atC] = [await agentOn("b").call("servant", { trap: true }), await agentOn("c").call("servant")];
  agentOn("b").cast("send", { to: atB, message: { type: "link", to: atC } });
  await until(async () => (await agentOn("c").call("links", atC)).length === 1);

  await fill();
  await expect(agentOn("b").call("echo", 1)).rejects.toMatchObject({ code: "noconnection" });
  await delay(500);
  expect(nodeHealth()).toMatchObject({ ok: false, leaseError: expect.stringContaining("queue is full") });
  await replace("NULL");
  await until(() => nodes().length === 2);
  expect([await agentOn("c").call("links", atC), logged("queue is full").length]).toEqual([[atB], 1]);
});

/** The real queue holds 8 GB. So connections made with `shadowed` find a `pg_notify` that does something else first. */
async function shadowNotify(url: string) {
  const replace = (statement: string) =>
    queryPostgres(
      url,
      `CREATE OR REPLACE FUNCTION public.pg_notify(channel text, text text) RETURNS void LANGUAGE plpgsql
      AS $$ BEGIN ${statement}; PERFORM pg_catalog.pg_notify(channel, text); END $$`,
    );
  await replace("NULL");
  return { shadowed: `${url}?options=${encodeURIComponent("-c search_path=public,pg_catalog")}`, replace };
}

describe("a seal", () => {
  const [a, b, c] = [new KeyPair(), new KeyPair(), new KeyPair()];
  const packet = Buffer.from("packet");

  test("fits the largest packet in a notification", () => {
    const largest = Buffer.alloc(LARGEST_PACKET, 7);
    const text = a.sealWith(b.publicKey).close(largest);
    expect(text.length).toBeLessThan(8000);
    expect(b.sealWith(a.publicKey).open(text)).toEqual(largest);
  });

  test("opens once, only for the node that it is for, and not if any byte has changed", () => {
    const text = a.sealWith(b.publicKey).close(packet);
    const seal = b.sealWith(a.publicKey);
    expect(() => c.sealWith(a.publicKey).open(text)).toThrow("wasn't sealed");
    expect(() => a.sealWith(b.publicKey).open(text)).toThrow("wasn't sealed");
    const bytes = Buffer.from(text.slice(1), "base64");
    for (const at of bytes.keys()) {
      const changed = Buffer.from(bytes.map((byte, index) => (index === at ? byte ^ 0x80 : byte)));
      expect(() => seal.open(`1${changed.toString("base64")}`)).toThrow("wasn't sealed");
    }
    expect(() => seal.open(`2${text.slice(1)}`)).toThrow("version 1");
    expect(() => seal.open(text.slice(0, 20))).toThrow("cut short");
    expect(seal.open(text)).toEqual(packet);
    expect(() => seal.open(text)).toThrow("come before");
  });
});
