import { expect, test } from "vitest";
import { run, runJson } from "./beamish.ts";

test.each([
  [1, 1],
  [1, 1000],
  [2, 3],
  [1000, 20],
])("a ring of %i runs %i laps, and says nothing on stderr", async (processes, laps) => {
  const { status, stderr, report } = await runJson("ring", `--processes=${processes}`, `--laps=${laps}`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(report).toMatchObject({ processes, laps, hops: processes * laps, stopped: false });
  expect(report.hopsPerSecond).toBeGreaterThan(0);
});

test("a ring of a million runs in the default heap, and falls to one kill", { timeout: 120_000 }, async () => {
  const { status, report } = await runJson("ring", "--processes", "1,000,000", "--laps", "2", "--crash", "500_000");
  expect(status).toBe(0);
  expect(report).toMatchObject({ hops: 2_000_000, crash: { member: 500_000, exits: 1_000_000 } });
  expect(report.bytesPerProcess).toBeGreaterThan(100);
});

test("the report gives the hops, the speed and the memory", async () => {
  const { stdout } = await run("ring", "--laps", "5");
  expect(stdout).toMatch(/hops +5,000 in .*\n +speed +[\d,]+ hops a second\n +memory +[\d,]+ bytes a process\n$/);
});

test.each([
  [1, 1],
  [7, 1],
  [7, 4],
  [7, 7],
])("in a ring of %i, the exit of member %i spreads from neighbour to neighbour", async (size, victim) => {
  const { status, report } = await runJson("ring", `--processes=${size}`, "--laps=2", `--crash=${victim}`);
  expect(status).toBe(0);
  const falls: { member: number; reason: string }[] = report.crash.first;
  const order = falls.map(({ member }) => member);
  expect(order[0]).toBe(victim);
  expect(new Set(order).size).toBe(size);
  expect(new Set(falls.map(({ reason }) => reason))).toEqual(new Set(["killed"]));
  for (const [index, member] of order.entries()) {
    const fallenNeighbours = order.slice(0, index).filter((other) => [1, size - 1].includes(Math.abs(other - member)));
    if (index > 0) expect(fallenNeighbours).not.toEqual([]);
  }
});

test("a long fall is shown by its first exits and its last", async () => {
  const { stdout } = await run("ring", "--processes=100", "--laps=1", "--crash=50");
  expect(stdout).toMatch(/took down 100 processes:\n +member 50 <0\.\d+> +exited: killed\n/);
  expect(stdout).toContain("89 more");
  expect(stdout.match(/through a link/g)).toHaveLength(10);
});
