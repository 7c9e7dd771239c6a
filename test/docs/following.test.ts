// The recipes for following a log, as they stand in the manual, against clients that are slow, gone or lost.
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import { Entities, memoryStore } from "beamish/entities";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { sendEvents } from "../../examples/chat/src/events.ts";
import { extractBlocks } from "./blocks.ts";
import { newScratch, root } from "./compiler.ts";

const scratch = newScratch();
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
for (const { fileName, code } of extractBlocks(readFileSync(join(root, "docs/recipes.md"), "utf8"))) {
  if (fileName) writeFileSync(join(scratch, fileName), code);
}
const { Feed } = await import(join(scratch, "feed.ts"));
const { followOverSse } = await import(join(scratch, "sse.ts"));
const { followOverWebSocket } = await import(join(scratch, "websocket.ts"));

/** Together, far more than the system's buffers for a socket can hold. */
const FLOOD = Array(600).fill("x".repeat(50_000));
const upTo = (last: number) => Array.from({ length: last }, (_, n) => n + 1);
const soon = { timeout: 20_000 };

async function sseClient(url: string) {
  const [response] = await once(get(url, { agent: false }), "response");
  const client = { seqs: [], ending: response.statusCode === 200 ? undefined : response.statusCode };
  createInterface({ input: response })
    .on("error", () => {})
    .on("line", (line) => {
      if (line.startsWith("id: ")) client.seqs.push(Number(line.slice(4)));
      if (line === "event: reset") client.ending = "reset";
    });
  return Object.assign(client, { stream: response, close: () => response.destroy() });
}

async function webSocketClient(url: string) {
  const socket = new WebSocket(url);
  const client = { seqs: [], ending: undefined, stream: socket, close: () => socket.terminate() };
  socket.on("message", (data) => client.seqs.push(JSON.parse(data).seq)).on("close", (code) => (client.ending = code));
  await once(socket, "open");
  return client;
}

const sse = { connect: sseClient, pastTheEnd: "reset", truncated: "reset" };
const kinds = {
  "the SSE recipe": {
    ...sse,
    attach: (server, patience, note) =>
      server.on("request", (request, response) => note(request, followOverSse("a", request, response, patience))),
    malformed: 400,
  },
  "the WebSocket recipe": {
    attach: (server, patience, note) =>
      new WebSocketServer({ server }).on("connection", (socket, request) =>
        note(request, followOverWebSocket("a", request, socket, patience)),
      ),
    connect: webSocketClient,
    malformed: 4400,
    pastTheEnd: 4400,
    truncated: 4410,
  },
  // Its routes check the cursor, so its own tests have those that are malformed.
  "the chat demo's stream": {
    ...sse,
    attach: (server, patience, note) =>
      server.on("request", (request, response) =>
        note(request, sendEvents(response, Feed.at("a"), Number(request.url.split("=")[1]), patience)),
      ),
  },
};

describe.each(Object.entries(kinds))("%s", (_, kind) => {
  async function serve(patience = 30_000) {
    const entities = await Entities.start({ store: memoryStore(), entities: [Feed] });
    const server = createServer();
    const served = [];
    kind.attach(server, patience, ({ socket }, ended) => served.push({ socket, ended }));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(async () => {
      for (const { socket } of served) socket.destroy();
      server.close();
      await Promise.all(served.map(({ ended }) => ended));
      await entities.stop();
    });
    return { served, connect: (after) => kind.connect(`http://127.0.0.1:${server.address().port}/?after=${after}`) };
  }
  async function post(texts: string[]) {
    for (const text of texts) await Feed.at("a").call("post", text);
  }
  const gets = (client, seqs) => expect.poll(() => client.seqs, soon).toEqual(seqs);

  test("a slow client has little buffered for it, delays nobody, and then gets every entry", async () => {
    const { served, connect } = await serve();
    const [slow, fast] = [await connect(0), await connect(0)];
    slow.stream.pause();
    await post(FLOOD);
    await gets(fast, upTo(FLOOD.length));
    expect(served[0].socket.writableLength).toBeGreaterThan(0);
    expect(served[0].socket.writableLength).toBeLessThan(200_000);
    slow.stream.resume();
    await gets(slow, upTo(FLOOD.length));
  });

  test("a client that never reads is cut off, and one that is only idle isn't", async () => {
    const { served, connect } = await serve(200);
    await post(FLOOD);
    const [stuck, idle] = [await connect(0), await connect(FLOOD.length)];
    stuck.stream.pause();
    await served[0].ended;
    expect(served[0].socket.destroyed).toBe(true);
    await delay(300);
    await post(["more"]);
    await gets(idle, [FLOOD.length + 1]);
  });

  test.each([
    ["idle", []],
    ["being waited for", FLOOD],
  ])("a client that closes while it is %s ends its loop, with no error", async (_, texts) => {
    const logged = vi.spyOn(console, "error");
    onTestFinished(() => logged.mockRestore());
    const { served, connect } = await serve(60_000);
    const client = await connect(0);
    client.stream.pause();
    await post(texts);
    if (texts.length > 0) await vi.waitUntil(() => served[0].socket.writableLength > 0, soon);
    client.close();
    await served[0].ended;
    expect(logged).not.toHaveBeenCalled();
  });

  const malformed = kind.malformed ? ["-1", "1.5", "abc"].map((cursor) => [cursor, kind.malformed]) : [];
  test.each([...malformed, ["3", kind.pastTheEnd]])("the cursor %s is answered with %s", async (cursor, ending) => {
    const { connect } = await serve();
    await post(["one", "two"]);
    const client = await connect(cursor);
    await expect.poll(() => client.ending, soon).toBe(ending);
    expect(client.seqs).toEqual([]);
  });

  test("a client whose entries are gone is told so", async () => {
    const { connect } = await serve();
    await post(["one", "two"]);
    await Feed.erase("a");
    await post(["three"]);
    const client = await connect(1);
    await expect.poll(() => client.ending, soon).toBe(kind.truncated);
    expect(client.seqs).toEqual([]);
  });
});
