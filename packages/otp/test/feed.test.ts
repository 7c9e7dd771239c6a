import { spawn as spawnProgram } from "node:child_process";
import { once } from "node:events";
import { createReadStream, readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { exited, inspect, send, spawn, spawnWith } from "beamish";
import { defineServer, feed, Task } from "beamish/otp";
import { expect, onTestFinished, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";
import { gate, kill, never } from "./workers.ts";

freshRuntime();
const file = fileURLToPath(import.meta.url);
const missing = `${file}.missing`;
const linesOf = (input) => createInterface({ input });
const closed = (stream) => new Promise((resolve) => stream.once("close", resolve));
const kinds = [
  ["bytes", (stream) => stream],
  ["lines", linesOf],
];

function* readAll(self, source) {
  feed(self, source);
  const values = [];
  while (true) {
    const message = yield* self.receive();
    if (message.type === "error") throw message.error;
    if (message.type === "end") return values;
    values.push(message.value);
  }
}

const drain = async (source) => (await Task.start((self) => readAll(self, source))).result();

async function socketPair() {
  const server = createServer({ allowHalfOpen: true }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = connect(server.address().port, "127.0.0.1");
  const [socket] = await once(server, "connection");
  server.close();
  onTestFinished(() => void [client, socket].map((end) => end.destroy()));
  return { client, socket };
}

test("a file's lines arrive in order, through a feed or a map", async () => {
  const lines = readFileSync(file, "utf8").split("\n").slice(0, -1);
  expect(await drain(linesOf(createReadStream(file)))).toEqual(lines);
  expect(await drain(Task.map(linesOf(createReadStream(file)), (line) => line))).toEqual(lines);
});

test.each(kinds)("a file that is missing is an error message, for %s", async (_kind, wrap) => {
  const owner = spawn(async (self) => self.exit({ shutdown: await self.receive() }));
  feed(owner, wrap(createReadStream(missing)));
  expect((await exited(owner)).shutdown).toMatchObject({ type: "error", error: { code: "ENOENT" } });
});

test("a stream that fails before a map's loop begins fails the loop, not the program", async () => {
  const stream = createReadStream(missing);
  const results = Task.map(stream, String);
  await closed(stream);
  await expect(results.next()).rejects.toMatchObject({ code: "ENOENT" });
});

test("a feed runs no further ahead than its window, and closes its source with its owner", async () => {
  let [taken, ended] = [0, false];
  function* numbers() {
    try {
      while (true) yield taken++;
    } finally {
      ended = true;
    }
  }
  const owner = spawn(function* (self) {
    yield* self.receive("go");
    yield* self.receive("data");
    yield* self.sleep(Infinity);
  });
  feed(owner, numbers(), { window: 3 });
  await settle();
  expect(taken).toBe(3);
  send(owner, { type: "go" });
  await settle();
  expect(taken).toBe(4);
  kill(owner);
  await settle();
  expect(ended).toBe(true);
});

test("a server with a small mailbox loses nothing", async () => {
  const { open, wait } = gate();
  const Sum = defineServer({
    name: "Sum",
    init: () => 0,
    async info(ctx, { type, value }) {
      if (type === "end") open(ctx.state);
      else ctx.state += value;
    },
  });
  const { pid } = await Sum.start(undefined, { mailbox: { limit: 1, overflow: "drop-oldest" } });
  feed(pid, Array(100).fill(1));
  expect(await wait()).toBe(100);
});

test("after `close`, not even a message that was waiting for room arrives", async () => {
  const { open, wait } = gate();
  const owner = spawnWith({ mailbox: { limit: 1 } }, async (self) => {
    await wait();
    await self.receive();
    await never();
  });
  const numbers = feed(owner, [1, 2, 3]);
  await settle();
  numbers.close();
  open();
  await settle();
  expect(inspect(owner).mailboxLength).toBe(0);
});

test.each(kinds)("a quiet socket is closed when its owner is killed, for %s", async (_kind, wrap) => {
  const { client, socket } = await socketPair();
  const owner = spawn(readAll, wrap(socket));
  await settle();
  kill(owner);
  expect(await text(client)).toBe("");
});

test.each(kinds)("a socket whose peer has finished can still carry the reply, for %s", async (_kind, wrap) => {
  const { client, socket } = await socketPair();
  spawn(function* (self) {
    const request = yield* readAll(self, wrap(socket));
    yield* self.sleep(1);
    yield* self.wait(new Promise((resolve) => socket.write(`got ${request}`, resolve)));
  });
  expect(await text(client.end("ping"))).toBe("got ping");
});

test("the lines of a stream end when it is destroyed", async () => {
  const stream = new PassThrough();
  const lines = drain(linesOf(stream));
  await settle();
  stream.write("one\n");
  await settle();
  stream.destroy();
  expect(await lines).toEqual(["one"]);
});

test("a child program's output is fed, and the program ends with its owner", async () => {
  const task = await Task.start(function* (self) {
    const script = "console.log('ready'); setTimeout(() => {}, 20000)";
    const program = spawnProgram(process.execPath, ["-e", script], { signal: self.signal }).on("error", () => {});
    feed(self, linesOf(program.stdout));
    return { line: (yield* self.receive()).value, program, ended: closed(program) };
  });
  const { line, program, ended } = await task.result();
  await ended;
  expect([line, program.signalCode, program.stdout.destroyed]).toEqual(["ready", "SIGTERM", true]);
});

test("a web stream is cancelled, also for an owner that is already dead", async () => {
  const { open, wait } = gate();
  const owner = spawn(() => {});
  await exited(owner);
  feed(owner, new ReadableStream({ cancel: () => open("cancelled") }));
  expect(await wait()).toBe("cancelled");
});
