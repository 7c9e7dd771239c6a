/** What a node needs of a database, and what it says when that is missing. */

import { execFileSync } from "node:child_process";
import { inspect } from "node:util";
import { globalName, nodeHealth, nodeName, nodes, postgres, Singleton, startNode } from "beamish/cluster";
import { beforeEach, expect, test } from "vitest";
import { Owner } from "../cluster/fixtures/behaviours.ts";
import { agentOn, clusterOn, ownServer, sharedServer, until } from "../cluster/support.ts";
import { freePort } from "../support/free-port.js";
import { freshRuntime } from "../support/index.ts";
import { startPgBouncer } from "../support/pgbouncer.js";
import { startProxy, startReplica } from "../support/postgres-replica.js";
import { queryPostgres } from "../support/postgres-server.js";
import { candidacy, failure, newRole, stoppedLater } from "./support.ts";

const logs = freshRuntime();
const server = sharedServer();
const owner = Owner.at(globalName("owner"));
const start = (url: string, options?: object) => startNode({ name: "a", transport: postgres(url, options) });

let url: string;
beforeEach(async () => {
  url = await server().newDatabase();
});

test.each([
  [undefined, {}, "a postgres:// URL"],
  ["localhost:5432", {}, "a postgres:// URL"],
  ["postgres://h/d", { cluster: "a.b" }, "postgres: cluster"],
  ["postgres://h/d", { schema: "" }, "postgres: schema"],
  ["postgres://h/d", { schema: "é".repeat(32) }, "63 bytes"],
  ["postgres://h/d", { shema: "s" }, "shema"],
])("postgres refuses %o with %o", (url, options, text) => {
  expect(() => postgres(url, options as never)).toThrow(expect.objectContaining(failure(text, "invalid_argument")));
});

test("a start that fails says why, and shows no password", async () => {
  const secret = (url: string) => url.replace("beamish@", "beamish:secret@");
  for (const [bad, text] of [
    [`postgres://beamish@127.0.0.1:${await freePort()}/d`, "ECONNREFUSED"],
    [`${url}_other`, "does not exist"],
    ["postgres://beamish@127.0.0.1:port/d", "Invalid URL"],
  ]) {
    const error = await start(secret(bad)).catch((error) => error);
    expect(error).toMatchObject(failure(text));
    expect(inspect([error, postgres(secret(bad)), logs], { depth: 9, showHidden: true })).not.toContain("secret");
  }
  expect(nodeName()).toBeUndefined();
});

test("a server that never speaks is given up", async () => {
  const proxy = stoppedLater(await startProxy(server()));
  proxy.isSilent = true;
  const transport = postgres(proxy.urlFor(url));
  await expect(startNode({ transport, heartbeatTimeout: 1000 })).rejects.toMatchObject(failure("didn't answer"));
});

test.each([1, 3])("behind a pooler of %i that can't LISTEN, a start fails within seconds", async (poolSize) => {
  const pooler = stoppedLater(await startPgBouncer(server(), { poolSize }));
  const began = performance.now();
  await expect(start(pooler.urlFor(url))).rejects.toMatchObject(failure("direct address"));
  expect(performance.now() - began).toBeLessThan(5000);
  expect(await queryPostgres(url, "SELECT FROM pg_locks WHERE locktype = 'advisory'")).toEqual([]);
});

test("nodes talk over TLS, and check the server's certificate if the URL says so", async () => {
  const own = await ownServer();
  const request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -keyout - -out -";
  const pem = execFileSync("openssl", request.split(" "), { encoding: "utf8", stdio: "pipe" });
  await own.useTls(pem);
  await expect(start(`${own.url}?sslmode=verify-full`)).rejects.toMatchObject(failure("certificate"));
  const cluster = clusterOn({ url: `${own.url}?sslmode=no-verify` });
  const { child, ended } = await cluster.fork("b");
  await cluster.join("a");
  const large = "x".repeat(1_000_000);
  expect(await agentOn("b").call("echo", large)).toBe(large);
  const encrypted = "SELECT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'beamish'";
  expect(await queryPostgres(own.url, encrypted)).toEqual(Array(4).fill({ ssl: true }));
  child.send("stop");
  expect(await ended).toEqual({ status: 0, stderr: "" });
});

test("a standby server is refused", async () => {
  const replica = stoppedLater(await startReplica(server()));
  await expect(start(replica.urlFor(url))).rejects.toMatchObject(failure("must be the primary"));
});

test("nodes that start at once make the schema between them, whatever it is called", async () => {
  const schema = `o'"; --$1 é`;
  const { transport, fork } = clusterOn({ url });
  await Promise.all(["b", "c", "d"].map((name) => fork(name, { transport: { ...transport, schema } })));
  const apart = await start(url, { cluster: transport.cluster });
  expect(nodes()).toEqual([]);
  await apart.stop();
  await start(url, { cluster: transport.cluster, schema });
  await Singleton.start(candidacy());
  expect([nodes(), (await owner.call("who")).node]).toEqual([["b", "c", "d"], "a"]);
  expect(nodeHealth()).toMatchObject({ ok: true, server: `127.0.0.1:${server().port}` });
});

test("names stay whole in a database of any encoding, and whatever its defaults", async () => {
  const url = await server().newDatabase("ENCODING 'LATIN1' TEMPLATE template0");
  const database = new URL(url).pathname.slice(1);
  for (const setting of [
    "default_transaction_isolation = serializable",
    "bytea_output = escape",
    "DateStyle = German",
  ]) {
    await queryPostgres(url, `ALTER DATABASE ${database} SET ${setting}`);
  }
  const cluster = clusterOn({ url });
  const name = `节点 '\\"{=0041},🙂`;
  await cluster.fork(name);
  await cluster.join("a");
  await Singleton.start({ ...candidacy(), name });
  expect((await agentOn(name).call("where")).node).toBe(name);
  expect((await Owner.at(globalName(name)).call("who")).node).toBe("a");
});

test.each([undefined, "ops"])(
  "with the DDL run in advance in schema %s, a role needs only to use it",
  async (schema) => {
    const app = await newRole(url);
    await expect(start(app.url, { schema })).rejects.toMatchObject(failure("postgres.ddl()"));
    for (let runs = 0; runs < 2; runs++) await queryPostgres(url, postgres.ddl({ schema }));
    await expect(start(app.url, { schema })).rejects.toMatchObject(failure("lacks a right (permission denied"));
    await queryPostgres(
      url,
      `GRANT USAGE ON SCHEMA ${schema ?? "public"} TO ${app.role};
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ${schema ?? "public"} TO ${app.role}`,
    );
    // The other node has another role, whose backends this one may not look into.
    const { transport, fork } = clusterOn({ url });
    const { child } = await fork("b", { transport: { ...transport, schema } });
    logs.length = 0;
    await start(app.url, { schema, cluster: transport.cluster });
    await Singleton.start(candidacy());
    expect([await agentOn("b").call("echo", 1), (await owner.call("who")).node, logs]).toEqual([1, "a", []]);
    child.kill("SIGKILL");
    await expect.poll(nodes, { timeout: 2000 }).toEqual([]);
  },
);

test("a singleton fails to start if its role may not write leases", async () => {
  const app = await newRole(url);
  await queryPostgres(
    url,
    `${postgres.ddl()} GRANT ALL ON ALL TABLES IN SCHEMA public TO ${app.role};
    REVOKE INSERT ON beamish_cluster_leases FROM ${app.role}`,
  );
  await start(app.url);
  await expect(Singleton.start(candidacy())).rejects.toMatchObject({ cause: failure("beamish_cluster_leases") });
  expect(nodeHealth()).toMatchObject({ ok: false, leaseError: expect.stringContaining("lacks a right") });
  await queryPostgres(url, `GRANT INSERT ON beamish_cluster_leases TO ${app.role}`);
  await Singleton.start(candidacy());
  expect(nodeHealth().ok).toBe(true);
});

test("tables with more columns are used, and those of a later format are refused", async () => {
  const more = ["server", "nodes", "leases", "format"].map(
    (table) => `ALTER TABLE beamish_cluster_${table} ADD x text`,
  );
  await queryPostgres(url, postgres.ddl() + more.join(";"));
  const node = await start(url);
  await Singleton.start(candidacy());
  await node.stop();
  await queryPostgres(url, "UPDATE beamish_cluster_format SET version = 2");
  await expect(start(url)).rejects.toMatchObject(failure("format 2", "unsupported"));
});

test("a node leaves no row and no connection, and clears away the row of one that crashed", async () => {
  const cluster = clusterOn({ url });
  const { child, ended } = await cluster.fork("b");
  child.kill("SIGKILL");
  await ended;
  await queryPostgres(url, "UPDATE beamish_cluster_nodes SET expires_at = now()");
  const backends = "SELECT FROM pg_stat_activity WHERE application_name = 'beamish' AND datname = current_database()";
  const allClosed = () => until(async () => (await queryPostgres(url, backends)).length === 0);
  await allClosed();
  await (await cluster.join("a")).stop();
  expect(await queryPostgres(url, "SELECT name FROM beamish_cluster_nodes")).toEqual([]);
  await allClosed();
});
