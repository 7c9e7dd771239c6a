/** Nodes in separate OS processes, under traffic, while one thing after another goes wrong. */

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { register } from "beamish";
import { globalName, monitorNodes, nodes } from "beamish/cluster";
import { expect, onTestFinished, test } from "vitest";
import { freshRuntime } from "../support/index.ts";
import { Owner } from "./fixtures/behaviours.ts";
import { agentOn, clusterOn, noNats, ownServer, probe, until } from "./support.ts";

freshRuntime();

const LEASE = 2000;
const owner = Owner.at(globalName("owner"));
const whoOwns = () => owner.call("who", undefined, { timeout: 300 }).catch(() => undefined);

async function underTraffic() {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const journal = join(folder, "journal");
  const server = await ownServer();
  const cluster = clusterOn(server, { heartbeatTimeout: 1500 });
  await cluster.join("a");
  const sink = probe();
  register("sink", sink.pid);
  monitorNodes(sink.pid);

  const running = {};
  async function start(name: string) {
    running[name] = (await cluster.fork(name, { singleton: { lease: LEASE, journal } })).child;
    await until(() => nodes().includes(name));
    agentOn(name).cast("stream", { node: "a", name: "sink" });
  }
  await Promise.all([start("b"), start("c")]);

  // These calls have no timeout, so only a reply or the news of a lost connection can settle one.
  const calls: Promise<string>[] = [];
  let n = 0;
  const caller = setInterval(() => {
    for (const name of ["b", "c"]) {
      const sent = ++n;
      const call = agentOn(name).call("echo", sent, { timeout: Infinity });
      calls.push(call.then((back) => (back === sent ? "answered" : "wrong")).catch((error) => error.code));
      agentOn(name).cast("note", sent);
    }
    owner.call("who", undefined, { timeout: Infinity }).catch(() => {});
  }, 3);
  onTestFinished(() => clearInterval(caller));

  async function flowing() {
    const from = sink.got.length;
    await until(() => ["b", "c"].every((name) => sink.got.slice(from).some(({ node, n }) => n && node === name)));
    return until(whoOwns);
  }

  /** Gives how many gaps there were in what the others sent, and how many owners. */
  async function verify() {
    await flowing();
    clearInterval(caller);
    expect(new Set(await Promise.all(calls))).toEqual(new Set(["answered", "noconnection"]));

    const streams = {};
    let gaps = 0;
    for (const { type, node, life, n } of sink.got) {
      streams[node] ??= { up: false, signalled: true };
      const stream = streams[node];
      if (type !== "number") {
        expect(type).toBe(stream.up ? "NODEDOWN" : "NODEUP");
        Object.assign(stream, { up: !stream.up, signalled: true });
        continue;
      }
      const last = stream.life === life ? stream.n : 0;
      if (!stream.up) expect.fail(`${n} came from ${node} while it was down`);
      if (n <= last) expect.fail(`${n} came from ${node} after ${last}`);
      if (n > last + 1 && !stream.signalled) expect.fail(`${node} skipped from ${last} to ${n} in silence`);
      if (n > last + 1) gaps++;
      Object.assign(stream, { life, n, signalled: false });
    }
    for (const name of ["b", "c"]) {
      const seen = (await agentOn(name).call("seen")) as number[];
      expect(seen.length).toBeGreaterThan(0);
      expect(seen.filter((value, index) => index > 0 && value <= seen[index - 1])).toEqual([]);
    }

    const acts = readFileSync(journal, "utf8").trim().split("\n");
    const reigns = acts.filter((line, index) => line !== acts[index - 1]).map((line) => Number.parseInt(line, 10));
    expect(reigns, "no owner acts once a later one has").toEqual([...new Set(reigns)].sort((a, b) => a - b));
    return { gaps, owners: reigns.length };
  }

  return { server, running, start, flowing, verify, sink };
}

const options = { skip: noNats, timeout: 90_000 };

test("SIGKILL of the owner's node", options, async () => {
  const { running, start, flowing, verify } = await underTraffic();
  const first = await flowing();
  running[first.node].kill("SIGKILL");
  await until(async () => (await whoOwns())?.token > first.token);
  await start(first.node);
  expect((await verify()).owners).toBeGreaterThan(1);
});

test("SIGSTOP of the owner's node, and its return", options, async () => {
  const { running, flowing, verify, sink } = await underTraffic();
  const first = await flowing();
  // Between two acts, since a step that has begun is the fencing token's business. Its mail then piles up.
  agentOn(first.node).cast("freeze");
  await until(async () => (await whoOwns())?.token > first.token);
  await until(() => sink.got.some(({ node, reason }) => node === first.node && reason === "silent"));
  running[first.node].kill("SIGCONT");
  expect((await verify()).owners).toBeGreaterThan(1);
});

test.each([
  ["at once", 0],
  ["after the lease", LEASE + 500],
])("a restart of the server, %s", options, async (_when, outage) => {
  const { server, flowing, verify } = await underTraffic();
  await flowing();
  await server.kill();
  await delay(outage);
  await server.start();
  await until(() => nodes().length === 2);
  const { gaps, owners } = await verify();
  expect(gaps).toBeGreaterThan(0);
  expect(owners).toBeGreaterThan(outage > LEASE ? 1 : 0);
});
