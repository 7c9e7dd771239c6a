import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { run } from "./beamish.ts";
import { startChat } from "./chat.ts";

const soon = { timeout: 20_000 };
const hello = { id: "1", name: "Ada", text: "Hello" };
const ids = (stream) => [...stream.text.matchAll(/^id: (.*)$/gm)].map(([, id]) => Number(id));

function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    // An orphan that has exited stays as a zombie where nothing reaps it.
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

test("on SQLite, a replica that is killed is replaced, and a message that is sent again is stored once", async () => {
  const { url, at, post, listen, child, done } = await startChat();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(await (await fetch(url)).text()).toContain("<title>Beamish chat");
  const first = listen();
  await post("say", hello);
  await expect.poll(() => ids(first), soon).toEqual([1]);

  process.kill(first.pid(), "SIGKILL");
  await vi.waitUntil(() => first.isClosed, soon);
  // The header wins, since the address stays the same when a browser reconnects.
  const second = listen({ after: "0" }, { "last-event-id": "1" });
  await vi.waitUntil(() => second.text, soon);
  expect(await (await post("say", hello)).json()).toEqual({ seq: 1 });
  await post("say", { ...hello, id: "2" });
  await expect.poll(() => ids(second), soon).toEqual([2]);
  expect(await (await fetch(at("rooms"))).json()).toEqual(["lobby"]);

  child.kill("SIGINT");
  const { status, stdout } = await done;
  expect([status, JSON.parse(stdout)]).toEqual([130, { store: "SQLite", replicas: 1, kills: 1, stopped: true }]);
  expect(isAlive(second.pid())).toBe(false);
});

test("a replica in the middle of an answer doesn't outlive a demo that is killed", async () => {
  const { post, listen, child } = await startChat();
  const stream = listen();
  await post("say", { ...hello, text: "count to 1000", ask: true });
  await vi.waitUntil(() => stream.text.includes('"token"'), soon);
  child.kill("SIGKILL");
  await expect.poll(() => isAlive(stream.pid()), soon).toBe(false);
});

test("users' text stays text, and bad requests are refused and store nothing", async () => {
  const { url, at, post, listen, child, done } = await startChat();
  const statuses = async (...responses) => (await Promise.all(responses)).map(({ status }) => status);
  const bad = [{ text: "x".repeat(2001) }, { text: " " }, { name: "x".repeat(41) }, { name: {} }, { id: undefined }];
  for (const change of bad) expect((await post("say", { ...hello, ...change })).status).toBe(400);
  expect(await statuses(post("say", "{"), post("say", "null"), post("stop", { answer: -1 }))).toEqual([400, 400, 400]);
  expect(await statuses(post("say", hello, { room: "" }), post("say", hello, { room: "x".repeat(41) }))).toEqual([
    400, 400,
  ]);
  expect(await statuses(fetch(at("history", { before: "1.5" })), fetch(at("events", { after: "-1" })))).toEqual([
    400, 400,
  ]);
  expect(await statuses(fetch(`${url}tsconfig.json`), fetch(at("say")))).toEqual([404, 404]);
  expect((await post("say", { ...hello, padding: "x".repeat(20_000) })).status).toBe(413);
  expect((await post("say", hello, {}, { "content-type": "text/plain" })).status).toBe(415);
  expect((await post("say", hello, {}, { origin: "http://other.example" })).status).toBe(403);
  const rebound = listen({}, { host: "other.example" });
  await expect.poll(() => rebound.status, soon).toBe(403);
  expect(await (await fetch(at("rooms"))).json()).toEqual([]);

  const odd = "../?&#\n\nid: 9\revent: reset\0\x1b[2J";
  const stream = listen({ room: odd });
  await post("say", { id: odd, name: odd, text: odd }, { room: odd });
  await vi.waitUntil(() => stream.text.endsWith("}\n\n"), soon);
  const [, event, rest] = stream.text.split("\n\n");
  const [id, data, ...others] = event.split(/[\r\n]/);
  expect([id, others, rest]).toEqual(["id: 1", [], ""]);
  expect(JSON.parse(data.slice("data: ".length)).entry).toEqual({ type: "message", name: odd, text: odd });
  expect(await (await fetch(at("rooms"))).json()).toEqual([odd]);
  child.kill();
  expect((await done).stderr).toMatch(/^Chat at \S+\nThe rooms are in a temporary SQLite file.*\n$/);
});

test.each([
  [["--nodes", "3"], 2, "--nodes needs --postgres"],
  [["--host", "localhost"], 2, "--host expects an IP address"],
  [["--postgres", "chat.db"], 1, "takes a postgres:// URL"],
  [["--port", "taken"], 1, "EADDRINUSE"],
])("chat %j gets a one-line error", async (args, expected, message) => {
  const other = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void other.close());
  await once(other, "listening");
  const { status, stderr } = await run("chat", ...args.map((arg) => arg.replace("taken", other.address().port)));
  expect(stderr).toMatch(/^beamish: .*\n$/);
  expect([status, stderr]).toEqual([expected, expect.stringContaining(message)]);
});
