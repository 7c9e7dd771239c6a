import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { all, clusterOn } from "./cluster.ts";
import { sharedServers } from "./servers.ts";

const folder = mkdtempSync(join(tmpdir(), "beamish-"));
afterAll(() => rmSync(folder, { recursive: true }));
const [caFile, keyFile] = [join(folder, "cert.pem"), join(folder, "key.pem")];
const page = readFileSync(new URL("../../docs/cluster.md", import.meta.url), "utf8");
const [permissions] = /^permissions: \{$.*?^\}$/ms.exec(page);

const servers = sharedServers(() => {
  const request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext";
  const names = "subjectAltName=DNS:localhost,IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), names, "-keyout", keyFile, "-out", caFile], { stdio: "pipe" });
  const config = `
    tls { cert_file: "${caFile}", key_file: "${keyFile}", timeout: 10 }
    authorization {
      timeout: 10
      users: [{ user: admin, password: admin }, { user: node, password: node, ${permissions} }]
    }`;
  return { config, admin: { user: "admin", pass: "admin", tls: { caFile } } };
});
const credentials = { cluster: "default", user: "node", pass: "node" };

test("over TLS, a user with exactly the documented permissions can do all that a node does", async () => {
  const { start, launch, transport, journal } = clusterOn(servers(), { ...credentials, tls: { caFile } });
  const [a, b, c] = [await start("a", { on: 0 }), await start("b", { on: 1 }), await start("c", { on: 2 })];
  expect((await c.run("nodes")).sort()).toEqual(["a", "b"]);
  expect(await a.run("call", "b", "echo", 1)).toBe(1);
  await expect(a.run("call", "absent", "echo", 1)).rejects.toMatchObject({ code: "noconnection" });
  await expect((await launch("twin")).run("join", "a", transport)).rejects.toMatchObject({ code: "name_taken" });

  await a.run("supervise", ["name"]);
  await b.run("supervise", ["name"]);
  expect(await a.run("logs")).toEqual([]);
  expect(await a.terminate()).toBe(0);
  expect((await c.run("who", "name")).node).toBe("b");
  expect(journal.read().spans).toHaveLength(2);
  expect(await all([b, c], "logs")).toEqual([[], []]);

  await servers().all[2].kill();
  await expect.poll(() => c.run("who", "name")).toMatchObject({ node: "b" });
});

test("a node doesn't join a server whose certificate it can't trust", async () => {
  await expect(clusterOn(servers(), { ...credentials, tls: {} }).start("a", { on: 0 })).rejects.toMatchObject({
    code: "noconnection",
    message: expect.stringContaining("can't connect"),
  });
});
