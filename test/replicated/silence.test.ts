import { expect, onTestFinished, test } from "vitest";
import { all, clusterOn, namesOf, type TestNode } from "./cluster.ts";
import { sharedServers, until } from "./servers.ts";

const servers = sharedServers();
const serverOf = (address: string) => servers().all.find((server) => server.address === address);

/** Sends a signal to a node's server, and gives that server, and how long the node took to reach another. */
async function unseat(node: TestNode, signal: string) {
  const server = serverOf((await node.run("health")).server);
  const began = performance.now();
  server.signal(signal);
  onTestFinished(() => void server.signal("SIGCONT"));
  await until(async () => ![undefined, server.address].includes((await node.run("health")).server));
  const ms = Math.round(performance.now() - began);
  console.log(`${node.name} had moved ${ms} ms after ${signal}`);
  return { server, ms };
}

test("a node leaves a frozen server within heartbeatTimeout, and keeps its names", async () => {
  const { startThree, journal, stream } = clusterOn(servers());
  const nodes = await startThree();
  await nodes[0].run("stand", ["first"]);
  await nodes[0].run("withdraw", ["first"]);
  // The worst case: its server leads the bucket too.
  const node = nodes[servers().all.indexOf(await servers().leaderOf(stream))];
  const others = nodes.filter((other) => other !== node);
  const names = namesOf(3);
  await node.run("supervise", names);
  await all(others, "supervise", names);
  const { spans } = journal.read();

  const { server, ms } = await unseat(node, "SIGSTOP");
  expect(ms).toBeLessThan(10_000);
  await expect.poll(() => all(others, "call", node.name, "echo", 1)).toEqual([1, 1]);
  await until(async () => (await node.run("health")).singletons.every(({ leaseLeft }) => !(leaseLeft < 27_000)));
  expect(journal.read().spans).toEqual(spans);
  server.signal("SIGCONT");
  await servers().leaderOf(stream);
  expect(journal.read().spans).toEqual(spans);

  // The server that has just woken may not vote yet, and without a leader the owners must stop. So this time the node
  // has only to move, and its names to be owned once all is well, with no overlap.
  const second = await unseat(node, "SIGSTOP");
  expect(second.ms).toBeLessThan(10_000);
  await expect.poll(() => all(others, "call", node.name, "echo", 1)).toEqual([1, 1]);
  second.server.signal("SIGCONT");
  await until(() => journal.read().owners.length === names.length);
});

test("a node leaves a server in lame-duck mode before it is thrown off, and keeps its names", async () => {
  await Promise.all(servers().all.map((server) => server.kill().then(server.start)));
  const { startThree, journal } = clusterOn(servers());
  const [a, b, c] = await startThree();
  await a.run("supervise", ["name"]);
  await all([b, c], "supervise", ["name"]);
  const { spans } = journal.read();
  // The server begins to close its connections after 10 s.
  expect((await unseat(a, "SIGUSR2")).ms).toBeLessThan(5000);
  await expect.poll(async () => (await all([b, c], "who", "name")).map(({ node }) => node)).toEqual(["a", "a"]);
  expect(journal.read().spans).toEqual(spans);
});
