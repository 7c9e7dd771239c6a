import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { exited, isAlive, type Pid, sendExit, spawn } from "beamish";
import { expect, onTestFinished, test, vi } from "vitest";
import { coordinator } from "../../examples/fanout/src/coordinator.ts";
import { run, runJson, start } from "./beamish.ts";

const fanout = (flags: string) => runJson("fanout", ...flags.split(" "));

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

test.each([0, 1, 5000])("%i jobs each give their result once", async (jobs) => {
  const { status, stderr, report } = await fanout(`--jobs ${jobs} --workers 7`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(report).toMatchObject({ succeeded: jobs, failed: 0, unfinished: 0, retries: 0, sum: jobs ** 2 });
});

test("through crashes, hangs and results that race their timeout, each job is counted exactly once", async () => {
  const { status, report } = await fanout(
    "--jobs 2000 --crash-rate .3 --hang-rate .1 --latency 8 --timeout 6 --retries 1",
  );
  const failedJobs: number[] = report.failures.map(({ job }) => job);
  expect(status).toBe(1);
  expect(new Set(failedJobs).size).toBe(report.failed);
  expect(report.succeeded + report.failed).toBe(2000);
  expect(failedJobs.reduce((sum, job) => sum + 2 * job - 1, report.sum)).toBe(2000 ** 2);
  expect(new Set(report.failures.map(({ reason }) => reason))).toEqual(new Set(["injected crash", "timeout"]));
  expect(new Set(report.failures.map(({ attempts }) => attempts))).toEqual(new Set([2]));
});

test("with enough retries every job succeeds", async () => {
  const { status, report } = await fanout("--jobs 1000 --crash-rate .5 --retries 50");
  expect(status).toBe(0);
  expect(report).toMatchObject({ succeeded: 1000, sum: 1000 ** 2 });
  expect(report.retries).toBeGreaterThan(800);
});

test("the seed decides which jobs fail, whatever the number of workers", async () => {
  const failures = async (flags: string) => (await fanout(`--jobs 200 --crash-rate .6 ${flags}`)).report.failures;
  const first = await failures("--seed 1 --workers 1");
  expect(await failures("--seed 1 --workers 50 --latency 2")).toEqual(first);
  expect(await failures("--seed 2 --workers 1")).not.toEqual(first);
});

test("the report names the first failures, and --log logs each crash", async () => {
  const { stdout, stderr } = await run("fanout", "--jobs=12", "--crash-rate=1", "--retries=1", "--log");
  expect(stdout).toMatch(/job 10 +failed after 2 attempts: injected crash\n +\.\.\. +2 more/);
  expect(stderr.split("\n").filter((line) => line.includes("injected crash"))).toHaveLength(24);
});

test("it uses all its workers and no more, and they end with it", async () => {
  const workers: Pid[] = [];
  const pid = spawn(coordinator, {
    jobs: 100,
    workers: 5,
    retries: 0,
    timeout: 60_000,
    report() {},
    *work(self, job) {
      workers.push(self);
      if (job > 20) yield* self.receive();
    },
  });
  await vi.waitUntil(() => workers.length >= 25);
  expect(workers.filter((worker) => isAlive(worker))).toHaveLength(5);
  sendExit(pid, "shutdown");
  expect(await Promise.all(workers.slice(20).map((worker) => exited(worker)))).toEqual(Array(5).fill("shutdown"));
});

test("given URLs, it fetches them, retries the flaky and reports the broken", async () => {
  let flakyHits = 0;
  const origin = await serve(({ url }, response) => {
    if (url === "/reset") return void response.destroy();
    if (url === "/missing") response.statusCode = 404;
    if (url === "/flaky" && ++flakyHits < 3) response.statusCode = 503;
    response.end(url);
  });
  const { status, report } = await runJson("fanout", ...["/a", "/flaky", "/missing", "/reset"].map((p) => origin + p));
  expect(status).toBe(1);
  expect(report.pages).toEqual([
    { job: 1, url: `${origin}/a`, attempts: 1, bytes: 2 },
    { job: 2, url: `${origin}/flaky`, attempts: 3, bytes: 6 },
  ]);
  expect(report.failures).toEqual([
    { job: 3, url: `${origin}/missing`, attempts: 4, reason: "HTTP 404" },
    { job: 4, url: `${origin}/reset`, attempts: 4, reason: expect.stringMatching(/^fetch failed: ./) },
  ]);
});

test("a request that is never answered is aborted at the timeout, so the program can exit", async () => {
  const { report } = await runJson("fanout", "--timeout=300", "--retries=0", await serve(() => {}));
  expect(report.failures).toMatchObject([{ reason: "timeout" }]);
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
] as const)("%s stops it at once, with every job accounted for", async (signal, expected) => {
  let requests = 0;
  const origin = await serve((_request, response) => void (++requests === 1 && response.end("ok")));
  const { child, done } = start("fanout", "--json", "--workers=1", "--timeout=600000", origin, origin, origin);
  await vi.waitUntil(() => requests === 2, { timeout: 20_000 });
  child.kill(signal);
  const { status, stdout } = await done;
  expect(JSON.parse(stdout)).toMatchObject({ stopped: true, succeeded: 1, failed: 0, unfinished: 2 });
  expect(status).toBe(expected);
});
