import { expect, test } from "vitest";
import { all, clusterOn, namesOf } from "./cluster.ts";
import { sharedServers, until } from "./servers.ts";

const servers = sharedServers();

test("with default options, no owner stops when the bucket's leader is killed, time after time", async () => {
  const { startThree, journal, stream } = clusterOn(servers());
  const nodes = await startThree();
  const shares = nodes.map(({ name }) => namesOf(3, name));
  await Promise.all(nodes.map((node, n) => node.run("supervise", shares[n])));
  await Promise.all(nodes.map((node, n) => node.run("supervise", shares.toSpliced(n, 1).flat())));
  const { owners } = journal.read();
  expect(owners).toHaveLength(9);

  for (let round = 0; round < 3; round++) {
    const leader = await servers().leaderOf(stream);
    await leader.kill();
    const killedAt = performance.now();
    // What is left of a lease shows when it was last renewed.
    await until(async () => {
      const since = performance.now() - killedAt;
      const owned = (await all(nodes, "health")).flatMap(({ singletons }) => singletons.filter(({ token }) => token));
      return owned.every(({ leaseLeft }) => 30_000 - leaseLeft < since - 100);
    });
    console.log(`All leases were renewed ${Math.round(performance.now() - killedAt)} ms after the kill`);
    expect(journal.read().spans).toEqual(owners);
    await leader.start();
  }
  for (const { name, token, node } of owners) {
    await expect.poll(() => all(nodes, "who", name)).toEqual(Array(3).fill({ name, token, node }));
  }
  await expect.poll(async () => (await all(nodes, "health")).map(({ ok }) => ok)).toEqual([true, true, true]);
});

test("an owner whose node dies along with the leader has one successor, and short leases never overlap", async () => {
  const { startThree, journal, stream } = clusterOn(servers());
  const [a, b, c] = await startThree();
  const [ofA, ofB] = [namesOf(5, "a"), namesOf(5, "b")];
  await Promise.all([a.run("stand", ofA, 3000), b.run("stand", ofB, 3000)]);
  await Promise.all([b.run("stand", ofA, 3000), c.run("stand", [...ofA, ...ofB], 3000)]);
  await c.run("beginCalls", ofB[0], 1000);
  await Promise.all([(await servers().leaderOf(stream)).kill(), a.kill()]);
  await until(() => journal.read().owners.length === 10);
  await c.run("endCalls");
  const { spans, applied } = journal.read();
  expect(spans.length).toBeGreaterThanOrEqual(15);
  expect(new Set(applied).size).toBe(applied.length);
});

test("a node that starts during an election waits for its end", async () => {
  await Promise.all(servers().all.map((server) => server.kill().then(server.start)));
  const { start, transport } = clusterOn(servers());
  await start("a");
  await (await servers().leaderOf(`KV_beamish_nodes_${transport.cluster}`)).kill();
  const b = await start("b");
  await expect.poll(() => b.run("nodes")).toEqual(["a"]);
});
