import { expect, test } from "vitest";
import { all, clusterOn } from "./cluster.ts";
import { sharedServers, until } from "./servers.ts";

const servers = sharedServers();

test("a rolling restart under continuous calls fails none, and applies each once and in order", async () => {
  const { start, startThree, journal } = clusterOn(servers());
  const nodes = await startThree();
  await all(nodes, "supervise", ["counter"]);
  const callers = await Promise.all([start("x", { on: 0 }), start("y", { on: 1 })]);
  await all(callers, "beginCalls", "counter");

  for (let step = 0; step < 9; step++) {
    const before = journal.read().applied.length;
    await until(() => journal.read().applied.length > before + 100);
    // Always the owner, which is the worst order for a deploy.
    const [{ node: name }] = journal.read().owners;
    const index = nodes.findIndex((node) => node.name === name);
    expect(await nodes[index].terminate()).toBe(0);
    nodes[index] = await start(name);
    await nodes[index].run("supervise", ["counter"]);
  }

  const calls = await all(callers, "endCalls");
  const { spans, applied } = journal.read();
  const slowest = Math.round(Math.max(...calls.flat().map(({ ms }) => ms)));
  console.log(`${applied.length} calls through ${spans.length - 1} handovers; the slowest took ${slowest} ms`);
  expect(calls.flat().filter(({ failure }) => failure)).toEqual([]);
  expect(spans).toHaveLength(10);
  for (const [n, { name }] of callers.entries()) {
    expect(applied.filter((id) => id.startsWith(`${name}/`))).toEqual(calls[n].map(({ id }) => id));
  }
});
