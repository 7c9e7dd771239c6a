import { describe, expect, test } from "vitest";
import { network, noNats, ownServer, type Server } from "../cluster/support.ts";
import { run, runJson } from "./beamish.ts";

test.each([1, 2])("fanout counts the primes below a million on %i threads, through crashes", async (threads) => {
  const { status, stderr, report } = await runJson("fanout", "--jobs=50", `--threads=${threads}`, "--crash-rate=0.1");
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(report).toMatchObject({ threads, succeeded: 50, sum: 78_498 });
});

test.each([
  [["fanout", "--threads", "0"], 'got "0"'],
  [["ring", "--nodes", "2"], "--nats"],
  [["ring", "--nodes", "2", "--nats"], "--nats expects an address"],
  [["ring", "--postgres", "postgres://h/d"], "--nodes"],
  [["ring", "--nodes", "2", "--postgres", "postgres://h/d", "--nats", "h"], "not both"],
])("%j is a usage error", async (args, text) => {
  expect(await run(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(text) });
});

describe.skipIf(noNats)(`a ring that spans OS processes, over ${network}`, () => {
  const flagFor = (server: Server) => ("url" in server ? `--postgres=${server.url}` : `--nats=${server.address}`);

  test("counts every hop, and falls on every node to one kill", async () => {
    const flags = ["--nodes=3", flagFor(await ownServer()), "--processes=10", "--laps=50", "--crash=5"];
    const { status, stderr, report } = await runJson("ring", ...flags);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(report).toMatchObject({ nodes: 3, hops: 500, crash: { exits: 10 } });
    expect(new Set(report.crash.first.map(({ pid }) => pid.split(".")[0])).size).toBe(3);
    expect(new Set(report.crash.first.map(({ reason }) => reason))).toEqual(new Set(["killed"]));
  });

  test("says so if the server is down", async () => {
    const server = await ownServer();
    await server.kill();
    expect(await run("ring", "--nodes=2", flagFor(server))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`can't connect to ${network}`),
    });
  });
});
