import { execFile } from "node:child_process";
import { pbkdf2, randomBytes, subtle } from "node:crypto";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { createReadStream, readFileSync, readFile as readFileThen } from "node:fs";
import { readFile } from "node:fs/promises";
import { Agent, createServer, get } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { gzip, gzipSync } from "node:zlib";
import { spawnWith } from "beamish";
import { defineServer } from "beamish/otp";
import { simulate } from "beamish/testing";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { failure, freshRuntime } from "../../actors/test/support.ts";

freshRuntime();
const file = new URL(import.meta.url);
const Runner = defineServer({ name: "Runner", init: () => {}, calls: { run: (ctx, work) => work(ctx) } });
const agent = new Agent({ keepAlive: true });
const web = createServer((_request, response) => void setTimeout(() => response.end("hello"), 10));
const url = () => `http://127.0.0.1:${web.address().port}`;

beforeAll(() => once(web.listen(0, "127.0.0.1"), "listening"));
afterAll(() => {
  web.close().closeAllConnections();
  agent.destroy();
});

/** The call would time out if the clock jumped. */
async function inAHandler(sim, work) {
  await (await Runner.start()).call("run", work, { timeout: 1 });
  const after = sim.now();
  await sim.sleep(10);
  return after;
}

test.each([
  ["setTimeout", () => delay(15)],
  ["setImmediate", () => new Promise(setImmediate).then(() => new Promise(setImmediate))],
  ["a file, by promise", () => readFile(file)],
  ["a file, by callback", () => promisify(readFileThen)(file)],
  ["a file, as a stream", () => text(createReadStream(file))],
  ["a missing file", () => readFile(`${file.pathname}.missing`).catch(() => {})],
  ["a name lookup", () => lookup("localhost")],
  ["crypto", () => promisify(pbkdf2)("a", "b", 20_000, 32, "sha256")],
  ["web crypto", () => subtle.digest("SHA-256", new Uint8Array(4e6))],
  ["a web crypto key", () => subtle.generateKey({ name: "ECDSA", namedCurve: "P-521" }, true, ["sign"])],
  ["a worker", () => once(new Worker("", { eval: true }), "exit")],
  ["zlib", () => promisify(gzip)(randomBytes(1e6))],
  ["a child process", () => promisify(execFile)(process.execPath, ["-e", ""])],
  ["fetch", async () => (await fetch(url())).text()],
  ["an HTTP agent", async () => text((await once(get(url(), { agent }), "response"))[0])],
  [
    "nothing that is synchronous",
    () => [
      randomBytes(8),
      crypto.getRandomValues(new Uint8Array(8)),
      crypto.randomUUID(),
      readFileSync(file),
      gzipSync("a"),
    ],
  ],
])("the clock waits for %s", async (_what, work) => {
  // Twice, as the second finds a connection that the first has left.
  for (const seed of [0, 1])
    expect(await simulate((sim) => inAHandler(sim, work), { seed, ioTimeout: 20_000 })).toBe(0);
});

test("the clock waits for a call to a real server, and for a promise given to `sim.real`", async () => {
  const real = await Runner.start();
  expect(await simulate((sim) => inAHandler(sim, () => real.call("run", (ctx) => ctx.self.sleep(15))))).toBe(0);
  const older = delay(30);
  expect(await simulate((sim) => inAHandler(sim, () => sim.real(older)))).toBe(0);
});

test("the clock waits for the answer on a socket that is older than the simulation", async () => {
  const socket = connect(web.address().port, "127.0.0.1");
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  const ask = () => socket.write("GET / HTTP/1.1\r\nHost: here\r\n\r\n") && once(socket, "data");
  expect(await simulate((sim) => inAHandler(sim, ask))).toBe(0);
});

test("real work that doesn't end fails the scenario, and says whose it is", async () => {
  async function scenario(sim) {
    spawnWith({ name: "poller" }, (self) => {
      const timer = setInterval(() => {}, 1);
      self.signal.addEventListener("abort", () => clearInterval(timer));
      return self.receive();
    });
    await sim.sleep(1);
  }
  const failed = simulate(scenario, { ioTimeout: 20 });
  await expect(failed).rejects.toEqual(failure("real_io", "a real timer, from <0.1> (poller)"));
  await expect(failed).rejects.toThrow("the seed can't repeat");
});

test("a real timer that keeps a process busy fails the scenario too", async () => {
  async function scenario(sim) {
    spawnWith({}, async (self) => {
      while (true) await self.wait(delay(1));
    });
    await sim.sleep(1);
  }
  await expect(simulate(scenario, { ioTimeout: 30 })).rejects.toEqual(failure("real_io", "a real timer"));
});

test("an open server holds the clock until it is closed or unref'd", async () => {
  const listen = (then) => async (sim) => {
    const server = createServer();
    onTestFinished(() => void server.close());
    await once(server.listen(0, "127.0.0.1"), "listening");
    then(server);
    await sim.sleep(1);
  };
  await expect(simulate(listen(Boolean), { ioTimeout: 200 })).rejects.toEqual(failure("real_io", "a listening server"));
  await simulate(listen((server) => server.close()));
  await simulate(listen((server) => server.unref()));
});

test("real work outside the simulation doesn't hold its clock", async () => {
  const timer = setInterval(() => {}, 1);
  onTestFinished(() => clearInterval(timer));
  expect(await simulate((sim) => sim.sleep(10).then(sim.now), { ioTimeout: 0 })).toBe(10);
});
