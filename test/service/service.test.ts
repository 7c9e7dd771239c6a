import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { Journal } from "../../examples/service/src/journal.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));

function scratchFile() {
  const folder = mkdtempSync(join(tmpdir(), "beamish-service-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "rooms.jsonl");
}

function entriesIn(file) {
  const lines = readFileSync(file, "utf8").split("\n");
  expect(lines.pop()).toBe("");
  return lines.map((line) => JSON.parse(line));
}

async function startService(file, ...flags) {
  const args = ["--import", "tsx", "examples/service/src/main.ts", "--port", "0", "--file", file, ...flags];
  const child = spawn(process.execPath, args, { cwd: root });
  onTestFinished(() => void child.kill("SIGKILL"));
  const service = { child, url: "", log: "", closed: once(child, "close") };
  child.stderr.on("data", (chunk) => (service.log += chunk));
  const [greeting] = await Promise.race([once(child.stdout, "data"), service.closed]);
  service.url = /http:\/\/127\.0\.0\.1:\d+/.exec(String(greeting))?.[0] ?? expect.unreachable(service.log);
  return service;
}

/** A connection each, so that a failure belongs to one request. */
async function ask(url, body?) {
  const sent = request(url, { method: body === undefined ? "GET" : "POST", agent: false }).end(body);
  const [response] = await once(sent, "response");
  return { status: response.statusCode, ...(await json(response)) };
}

test("under load, random kills and SIGTERM, every request is answered and every acknowledged post is in the file", async () => {
  const file = scratchFile();
  const service = await startService(file, "--chaos");
  const acknowledged = [];
  const refused = [];
  let signalled = false;

  async function client(id) {
    for (let n = 0; ; n++) {
      const entry = { room: `room-${(id + n) % 5}`, text: `${id}/${n}` };
      try {
        const answer = await ask(`${service.url}/rooms/${entry.room}`, entry.text);
        if (answer.status === 201) acknowledged.push(entry);
        else refused.push(answer);
      } catch (error) {
        // The closed port refuses a connection, or resets one that it had yet to accept. The service saw neither.
        if (signalled && ["ECONNREFUSED", "ECONNRESET", "EPIPE"].includes(error.code)) return entry;
        throw error;
      }
    }
  }

  const clients = Promise.all(Array.from({ length: 20 }, (_, id) => client(id)));
  const enough = vi.waitFor(
    () => {
      for (const victim of ["journal", "moderator", "rooms\\["])
        expect(service.log).toMatch(new RegExp(`\\(${victim}.*exited with ..killed`));
      expect(refused.length).toBeGreaterThan(0);
      expect(acknowledged.length).toBeGreaterThan(300);
    },
    { timeout: 25_000 },
  );
  await Promise.race([enough, clients]);
  signalled = service.child.kill("SIGTERM");
  const turnedAway = await clients;

  expect(await service.closed).toEqual([0, null]);
  for (const answer of refused) {
    expect(answer).toEqual({ status: 503, error: expect.stringMatching(/^(noproc|exited|start_failed)$/) });
  }
  const written = entriesIn(file).map(({ room, text }) => `${room} ${text}`);
  const isWritten = ({ room, text }) => written.includes(`${room} ${text}`);
  expect(acknowledged.filter((entry) => !isWritten(entry))).toEqual([]);
  expect(turnedAway.filter(isWritten)).toEqual([]);
  expect(new Set(written).size).toBe(written.length);
});

test("a request that is under way at SIGTERM is answered, and its post is there after a restart", async () => {
  const file = scratchFile();
  const first = await startService(file);
  expect(await ask(`${first.url}/nowhere`)).toEqual({ status: 404, error: "not_found" });
  expect(await ask(`${first.url}/rooms/a`, "x".repeat(10_001))).toEqual({ status: 413, error: "too_large" });

  const headers = { "content-length": 7, expect: "100-continue" };
  const slow = request(`${first.url}/rooms/a`, { method: "POST", headers });
  await once(slow, "continue");
  first.child.kill("SIGTERM");
  await vi.waitFor(() => expect(first.log).toContain("Stopping on SIGTERM"), { timeout: 10_000 });
  const [response] = await once(slow.end("darn it"), "response");
  const answer = await json(response);
  expect(await first.closed).toEqual([0, null]);

  // The moderator may happen to be down, which is an answer too.
  expect([{ number: 1 }, { error: "noproc" }]).toContainEqual(answer);
  const second = await startService(file);
  expect(await ask(`${second.url}/rooms/a`)).toEqual({ status: 200, posts: answer.number ? ["**** it"] : [] });
});

test("the journal writes and acknowledges its last batch as it stops", async () => {
  const file = scratchFile();
  const journal = await Journal.start(file);
  await Promise.all([journal.call("append", { room: "a", text: "last" }), journal.stop()]);
  expect(entriesIn(file)).toEqual([{ room: "a", text: "last" }]);
});
