/** A node of each release in one cluster with nodes of this one. */

import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { CURRENT, RELEASES, rootOf } from "./build.ts";
import { all, clusterOn } from "./cluster.ts";
import { sharedServers } from "./servers.ts";

const servers = sharedServers();

const pairs = RELEASES.flatMap((release) => [
  { release, first: "released", second: "new", roots: [rootOf(release), CURRENT] },
  { release, first: "new", second: "released", roots: [CURRENT, rootOf(release)] },
]);

describe.each(pairs)("with $release, a $first node and a $second one", ({ release, first, roots }) => {
  const knowsCancelling = release !== RELEASES[0];

  async function pair() {
    const cluster = clusterOn(servers());
    const a = await cluster.start("a", { root: roots[0], on: 0 });
    const b = await cluster.start("b", { root: roots[1], on: 1 });
    return { ...cluster, a, b };
  }

  test("exchange messages, calls, exit signals and groups", async () => {
    const { a, b } = await pair();
    expect(await all([a, b], "nodes")).toEqual([["b"], ["a"]]);
    // A candidate is news that a released node has never heard of.
    await all([a], "stand", ["name"]);
    await all([b], "stand", ["name"]);
    const value = { list: [1n, new Map([["k", Buffer.from("v")]])], at: new Date(0), error: new RangeError("far") };
    expect(await a.run("call", "b", "echo", value)).toEqual(value);
    await a.run("send", "b", "sent");
    await a.run("cast", "b", "cast");
    await a.run("broadcast", "to all");
    await a.run("call", "b", "note", "called");
    expect(await b.run("notes")).toEqual(["sent", "cast", "to all", "called"]);
    expect(await a.run("linkTo", "b", { shutdown: "done" })).toEqual({ shutdown: "done" });
    expect(await all([a, b], "members")).toEqual([2, 2]);
    expect(await all([a, b], "logs")).toEqual([[], []]);
    await b.terminate();
    await expect.poll(() => a.run("members")).toBe(1);
  });

  test.skipIf(knowsCancelling)(
    "a queued call that the first gives up is still handled, and their connection lasts",
    async () => {
      const { a, b } = await pair();
      // A released node can't cancel, and doesn't know what it means when another does.
      const [how, code] = first === "new" ? ["cancel", "cancelled"] : ["timeout", "timeout"];
      expect(await a.run("giveUp", "b", how)).toBe(code);
      await b.run("release");
      await a.run("call", "b", "note", "next");
      expect(await b.run("notes")).toEqual([how, "next"]);
      expect(await all([a, b], "logs")).toEqual([[], []]);
    },
  );

  test.runIf(knowsCancelling)("a queued call that the first cancels is never handled", async () => {
    const { a, b } = await pair();
    expect(await a.run("giveUp", "b", "cancel")).toBe("cancelled");
    await b.run("release");
    await a.run("call", "b", "note", "next");
    expect(await b.run("notes")).toEqual(["next"]);
    expect(await all([a, b], "logs")).toEqual([[], []]);
  });

  test("the second respects the first's lease and node name, and takes over when it stops", async () => {
    const { a, b, journal, launch, transport } = await pair();
    await a.run("stand", ["name"], 4000);
    await b.run("stand", ["name"], 4000);
    const twin = await launch("twin", roots[1]);
    await expect(twin.run("join", "a", transport)).rejects.toMatchObject({ code: "name_taken" });
    await delay(5000);
    expect((await b.run("who", "name")).node).toBe("a");

    expect(await a.terminate()).toBe(0);
    await expect.poll(() => b.run("who", "name")).toMatchObject({ node: "b" });
    await twin.run("join", "a", transport);
    expect(journal.read().spans.map(({ node }) => node)).toEqual(["a", "b"]);
  });

  test.runIf(first === "released")(
    "the second keeps their idle connection, and notices a kill -9 at once",
    async () => {
      const { a, b } = await pair();
      const members = [];
      for (let look = 0; look < 20; look++) members.push(await delay(100).then(() => b.run("members")));
      expect(members.slice(5)).toEqual(Array(15).fill(2));
      await a.kill();
      await expect.poll(() => b.run("nodes"), { timeout: 2000 }).toEqual([]);
    },
  );

  test("when the first dies, the second waits for the lease in its record, and not for its own", async () => {
    const { a, b, journal } = await pair();
    await a.run("stand", ["name"], 3000);
    await b.run("stand", ["name"], 20_000);
    await a.kill();
    const began = performance.now();
    await expect.poll(() => journal.read().owners).toMatchObject([{ node: "b" }]);
    expect(performance.now() - began).toBeGreaterThan(2000);
    expect(performance.now() - began).toBeLessThan(15_000);
  });
});
