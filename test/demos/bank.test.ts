import { expect, test } from "vitest";
import { run, runJson } from "./beamish.ts";

test("the books balance on SQLite, through kills", async () => {
  const { status, stderr, report } = await runJson("bank", "--seconds", "3", "--kill-every", "300", "--accounts", "20");
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(report).toMatchObject({ store: "SQLite", money: { opening: 20_000, closing: 20_000 }, differences: [] });
  expect(Math.min(report.kills, report.retries, report.payments)).toBeGreaterThan(0);
});

test.each([
  [["--nodes", "3"], 2, "--nodes needs --postgres"],
  [["--nodes", "3", "--nats", "127.0.0.1:1"], 2, "--nodes needs --postgres"],
  [["--nats", "127.0.0.1:1"], 2, "--nats needs --nodes"],
  [["--nodes", "3", "--postgres", "bank.db"], 1, "takes a postgres:// URL"],
  [["--postgres", "bank.db"], 1, "takes a postgres:// URL"],
])("bank %j gets a one-line error", async (args, expected, message) => {
  const { status, stderr } = await run("bank", ...args);
  expect(stderr).toMatch(/^beamish: .*\n$/);
  expect([status, stderr]).toEqual([expected, expect.stringContaining(message)]);
});
