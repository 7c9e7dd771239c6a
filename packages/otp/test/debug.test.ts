import { configure, exited, type Self, spawnWith } from "beamish";
import { afterEach, expect, test } from "vitest";
import { freshRuntime, isCollected } from "../../../test/support/index.ts";
import { failure, outcome, Server, simulated } from "./subjects.ts";

const logs = freshRuntime();
afterEach(() => configure({ debug: false }));

test("with debug, an error has the line of a call that was returned and not awaited", async () => {
  const route = function placeBid() {
    return Server.at("nobody").call("run");
  };
  expect((await outcome(route())).stack).not.toContain("placeBid");
  configure({ debug: true });
  const error = await outcome(route());
  expect(error).toEqual(failure("noproc"));
  expect(error.stack).toMatch(/placeBid .*debug\.test\.ts/);
});

test("with debug, a crash report names a caller that called after an await", async () => {
  configure({ debug: true });
  const server = await Server.start();
  const caller = spawnWith({ name: "bidder" }, async (_self: Self) => {
    await new Promise((resolve) => setImmediate(resolve));
    await outcome(server.call("run", () => Promise.reject(new Error("boom"))));
  });
  await exited(caller);
  expect(logs).toEqual([expect.objectContaining({ caller: expect.stringContaining("bidder") })]);
});

test("with debug, a process doesn't keep the calls that it has made", async () => {
  configure({ debug: true });
  const [caller, server] = [await Server.start(), await Server.start()];
  const ref = await caller.call("run", async () => new WeakRef(await server.call("run", () => ({}))));
  expect(await isCollected(ref)).toBe(true);
});

test("debug must be a boolean", () => {
  expect(() => configure({ debug: "yes" })).toThrow(failure("invalid_argument", "debug"));
});

simulated("a timeout names a cycle of async handlers", async (sim) => {
  const [a, b] = [await Server.start(undefined, { name: "a" }), await Server.start(undefined, { name: "b" })];
  const later = (server, work, timeout) => async () => {
    await sim.sleep(1);
    return await outcome(server.call("run", work, { timeout }));
  };
  const back = later(a, () => {}, 10);
  const error = await a.call("run", later(b, back, 100));
  expect(error).toEqual(failure("timeout"));
  expect(error.message).toMatch(/\(a\) → .*\(b\) → .*\(a\)/);
});

simulated("what debug learns refuses no call", async (sim) => {
  const server = await Server.start();
  let inherited: Promise<unknown>;
  await server.call("run", async () => {
    inherited = sim.sleep(1).then(() => server.call("run", () => "handled"));
    await sim.sleep(5);
  });
  expect(await inherited).toBe("handled");
});
