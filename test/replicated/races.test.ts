import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { all, clusterOn, namesOf } from "./cluster.ts";
import { sharedServers } from "./servers.ts";

const servers = sharedServers();
const soon = () => Date.now() + 100;

test("of three nodes that stand at once for a name that has been used, one wins", async () => {
  const { startThree, journal } = clusterOn(servers());
  const nodes = await startThree();
  const names = namesOf(30);
  await nodes[0].run("stand", names);
  await nodes[0].run("withdraw", names);
  for (const name of names) await all(nodes, "stand", [name], undefined, Date.now() + 20);
  expect(journal.read().faults).toEqual([]);
  await expect.poll(() => journal.read().owners.length).toBe(30);

  // All standbys hear of an owner's end at once, so each handover is a race too.
  for (const node of [...nodes, ...nodes]) {
    await node.run("withdraw", names);
    await expect.poll(() => journal.read().owners.length).toBe(30);
    await node.run("stand", names);
  }
  expect(journal.read().spans.length).toBeGreaterThanOrEqual(120);
});

test("of three nodes that start at once under a name that has been used, one runs", async () => {
  const { launch, transport } = clusterOn(servers());
  const nodes = await Promise.all(["a", "b", "c"].map((name) => launch(name)));
  for (const name of namesOf(15, "node")) {
    await nodes[0].run("join", name, transport);
    await nodes[0].run("leave");
    const at = soon();
    const join = (node, n) => node.run("join", name, { ...transport, servers: transport.servers[n] }, {}, at);
    const outcomes = await Promise.all(
      nodes.map((node, n) =>
        join(node, n).then(
          () => "runs",
          ({ code }) => code,
        ),
      ),
    );
    expect(outcomes.toSorted()).toEqual(["name_taken", "name_taken", "runs"]);
    await nodes[outcomes.indexOf("runs")].run("leave");
  }
});

test("races that an election cuts through have one winner too", async () => {
  const { startThree, journal, stream } = clusterOn(servers());
  const nodes = await startThree();
  const names = namesOf(60);
  await nodes[0].run("stand", names);
  await nodes[0].run("withdraw", names);
  const leader = await servers().leaderOf(stream);
  const at = soon();
  const races = names.map((name, n) => all(nodes, "stand", [name], undefined, at + 10 * n));
  await delay(400);
  await leader.kill();
  await Promise.all(races);
  await expect.poll(() => journal.read().owners.length).toBe(60);

  // The server that comes back must agree with the others, when it is next asked.
  await leader.start();
  await (await servers().leaderOf(stream)).kill();
  await nodes[0].run("withdraw", names);
  await expect.poll(() => journal.read().owners.length, { timeout: 70_000 }).toBe(60);
});
