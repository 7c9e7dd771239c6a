/** Restarts and failovers of a real server, with a record of every owner's acts. */

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { exited } from "beamish";
import { globalName, nodeHealth, nodes, postgres, Singleton, startNode } from "beamish/cluster";
import { expect, onTestFinished, test } from "vitest";
import { Owner } from "../cluster/fixtures/behaviours.ts";
import { agentOn, clusterOn, ownServer, sharedServer, until } from "../cluster/support.ts";
import { freshRuntime } from "../support/index.ts";
import { startProxy, startReplica } from "../support/postgres-replica.js";
import { queryPostgres } from "../support/postgres-server.js";
import { candidacy, newRole, stoppedLater } from "./support.ts";

const logs = freshRuntime();
const server = sharedServer();
const owner = Owner.at(globalName("owner"));
const whoOwns = () => owner.call("who", undefined, { timeout: 300 }).catch(() => undefined);
const reaches = (node: string) =>
  until(() =>
    agentOn(node)
      .call("echo", true, { timeout: 500 })
      .catch(() => false),
  );

function newJournal() {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const journal = join(folder, "journal");
  /** The node of each owner in turn. Two that overlapped would take turns, or their tokens would fall. */
  function reigns() {
    const acts = readFileSync(journal, "utf8").trim().split("\n");
    const changes = acts.filter((line, index) => line !== acts[index - 1]).map((line) => line.split(" "));
    const tokens = changes.map(([token]) => Number(token));
    expect(tokens).toEqual([...new Set(tokens)].sort((a, b) => a - b));
    return changes.map(([, node]) => node);
  }
  return { journal, reigns };
}

test("an owner outlasts a crash of the server, and the outage is logged", async () => {
  const own = await ownServer();
  const cluster = clusterOn(own);
  const { journal, reigns } = newJournal();
  await cluster.fork("b", { singleton: { lease: 60_000, journal } });
  await cluster.join("a");
  await Singleton.start(candidacy(60_000, journal));
  await own.kill();
  await until(() => !nodeHealth().ok);
  expect(nodeHealth()).toMatchObject({
    connection: "reconnecting",
    leaseError: expect.stringContaining("PostgreSQL is out of reach: "),
  });
  await own.start();
  await reaches("b");
  const renewed = "SELECT FROM beamish_cluster_leases WHERE written_at > pg_postmaster_start_time()";
  await until(async () => (await queryPostgres(own.url, renewed)).length === 1);
  expect([(await whoOwns()).node, reigns(), nodeHealth().ok]).toEqual(["b", ["b"], true]);
  expect([logs[0].msg, logs.at(-1).msg]).toEqual([
    expect.stringContaining("lost its PostgreSQL server"),
    expect.stringContaining("has reconnected"),
  ]);
});

test.each([
  ["a clean restart, a free name is won at once", "shutDown", "owner"],
  ["a crash, a name that looks free waits for a lease", "kill", "standby"],
])("after %s", async (_what, end, role) => {
  const own = await ownServer();
  await clusterOn(own).join("a");
  await own[end]();
  await until(() => !nodeHealth().ok);
  await own.start();
  await until(() => nodeHealth().ok);
  await Singleton.start(candidacy(60_000));
  expect(nodeHealth().singletons).toMatchObject([{ role }]);
});

test.each([
  ["the owner's last renewals", true],
  ["any trace of the owner", false],
])("a failover to a replica that lacks %s", async (_what, hasLease) => {
  const LEASE = 5000;
  const primary = await ownServer();
  const replica = stoppedLater(await startReplica(primary));
  const [near, far] = [stoppedLater(await startProxy(primary)), stoppedLater(await startProxy(primary))];
  const cluster = clusterOn({ url: near.urlFor(primary.url) }, { heartbeatTimeout: 2000 });
  const { journal, reigns } = newJournal();
  await cluster.join("a");
  if (!hasLease) await replica.fallBehind();
  const transport = { ...cluster.transport, url: far.urlFor(primary.url) };
  await cluster.fork("b", { transport, singleton: { lease: LEASE, journal } });
  await Singleton.start(candidacy(LEASE, journal));
  if (hasLease) await replica.fallBehind();
  const first = await until(whoOwns);
  // So that the standby has long seen the revision that the replica has, or has seen it replaced.
  await delay(1500);

  // The owner is told nothing, and runs on for as long as its lease lets it.
  await replica.promote();
  far.isSilent = true;
  await primary.kill();
  near.moveTo(replica);
  const next = await until(async () => (await whoOwns())?.node === "a" && whoOwns());
  expect(next.token).toBeGreaterThan(first.token);

  far.moveTo(replica, { keep: true });
  far.isSilent = false;
  await reaches("b");
  await delay(1000);
  expect(reigns()).toEqual(["b", "a"]);
});

test("an owner that reaches the promoted replica in time keeps a name of which that has no trace", async () => {
  const primary = await ownServer();
  const replica = stoppedLater(await startReplica(primary));
  const proxy = stoppedLater(await startProxy(primary));
  const cluster = clusterOn({ url: proxy.urlFor(primary.url) });
  const { journal, reigns } = newJournal();
  // It lacks the tables too.
  await replica.fallBehind();
  await cluster.fork("b", { singleton: { lease: 6000, journal } });
  await cluster.join("a");
  await Singleton.start(candidacy(6000, journal));
  await replica.promote();
  proxy.moveTo(replica);
  await primary.kill();
  await reaches("b");
  await delay(7000);
  expect([(await whoOwns()).node, reigns()]).toEqual(["b", ["b"]]);
});

test.each(["pid = backend_pid", "pid <> backend_pid"])(
  "a node whose backend with %s is ended comes back",
  async (which) => {
    const url = await server().newDatabase();
    const cluster = clusterOn({ url });
    await cluster.fork("b", { transport: { ...cluster.transport, url: `${url}?application_name=b` } });
    await cluster.join("a");
    const gone = exited(await agentOn("b").call("servant"));
    await queryPostgres(
      url,
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity, beamish_cluster_nodes
    WHERE application_name = 'b' AND datname = current_database() AND name = 'b' AND ${which}`,
    );
    expect(await gone).toBe("noconnection");
    await reaches("b");
  },
);

test("a node that loses a right says which, and is back when it has it again", async () => {
  const url = await server().newDatabase();
  const app = await newRole(url);
  const { transport, fork } = clusterOn({ url });
  await fork("b");
  const grant = () => queryPostgres(url, `GRANT ALL ON ALL TABLES IN SCHEMA public TO ${app.role}`);
  await grant();
  await startNode({ name: "a", transport: postgres(app.url, { cluster: transport.cluster }) });
  await queryPostgres(url, `REVOKE UPDATE ON beamish_cluster_nodes FROM ${app.role}`);
  await until(() => nodeHealth().leaseError?.includes("permission denied for table beamish_cluster_nodes"));
  await delay(500);
  expect([nodes(), logs.filter(({ msg }) => msg.includes("lacks a right")).length]).toEqual([[], 1]);
  await grant();
  await reaches("b");
});

test("nodes whose rows are deleted put them back", async () => {
  const url = await server().newDatabase();
  const cluster = clusterOn({ url });
  await cluster.fork("b");
  await cluster.join("a");
  await queryPostgres(url, "TRUNCATE beamish_cluster_nodes");
  await until(() => logs.some(({ msg }) => msg.includes("has reconnected")));
  await reaches("b");
});
