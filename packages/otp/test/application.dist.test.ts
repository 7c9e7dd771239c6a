import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";

const PRELUDE = `
  import { configure, sendExit, whereis } from "beamish";
  import { defineServer, runApplication, Task } from "beamish/otp";
  import { destination, pino } from "pino";
  const never = () => new Promise(() => {});
  const Worker = defineServer({
    name: "Worker",
    async init(plan) { console.log("+" + plan.id); await plan.init?.(); return plan; },
    terminate({ state, self }) { console.log("-" + state.id); return state.terminate?.(self); },
  });
  const worker = (id, plan, options) => Worker.child({ id, ...plan }, { name: id, ...options });
  const run = async (children, options) => { await runApplication({ children }, options); console.log("up"); };
`;

/** Runs a program, and sends each signal once it has printed the text that goes with it. */
async function run(source, ...signals) {
  const cwd = fileURLToPath(new URL("../../..", import.meta.url));
  const child = spawn(process.execPath, ["--input-type=module", "-e", PRELUDE + source], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  let [out, log] = ["", ""];
  child.stdout.on("data", (chunk) => (out += chunk));
  child.stderr.on("data", (chunk) => (log += chunk));
  const closed = once(child, "close");
  for (const [cue, signal] of signals) {
    await vi.waitFor(() => expect(out, log).toContain(cue), { interval: 5, timeout: 20_000 });
    child.kill(signal);
  }
  const [status] = await closed;
  return { status, out: out.trim().split("\n").join(" "), log };
}

test.each(["SIGTERM", "SIGINT"])("an idle tree keeps Node alive until %s stops it in reverse", async (signal) => {
  expect(await run(`await run([worker("a"), worker("b")]);`, ["up", signal])).toMatchObject({
    status: 0,
    out: "+a +b up -b -a",
  });
});

test.each([
  ["SIGTERM", 143],
  ["SIGINT", 130],
])("a second %s forces the exit", async (signal, status) => {
  const source = `await run([worker("a"), worker("b", { terminate: never }, { shutdown: Infinity })]);`;
  expect(await run(source, ["up", signal], ["-b", signal])).toMatchObject({ status, out: "+a +b up -b" });
});

test("one Ctrl-C that arrives twice, as it does under `npm run`, is one signal", async () => {
  const source = `
    process.stdout.isTTY = true;
    await run([worker("a")]);
    process.emit("SIGINT", "SIGINT");
    process.emit("SIGINT", "SIGINT");`;
  expect(await run(source)).toMatchObject({ status: 0, out: "+a up -a" });
});

test("a tree that misses the deadline is killed, and the status is 1", async () => {
  const source = `await run([worker("a", { terminate: never }, { shutdown: Infinity })], { deadline: 20 });`;
  expect(await run(source, ["up", "SIGTERM"])).toMatchObject({
    status: 1,
    log: expect.stringContaining("deadline of 20 ms"),
  });
});

test("a root that is killed while it stops gives 1", async () => {
  const source = `await run([worker("a", { terminate: () => sendExit(whereis("root"), "kill") })], { name: "root" });`;
  expect((await run(source, ["up", "SIGTERM"])).status).toBe(1);
});

test("a root that gives up gives 1, although something else holds Node open", async () => {
  const source = `
    setInterval(() => {}, 1000);
    await runApplication({ children: [worker("a"), Task.child(() => { throw new Error("boom"); })] });`;
  expect(await run(source)).toMatchObject({ status: 1, out: "+a -a", log: expect.stringContaining("gives up") });
});

test("a tree whose significant child finishes gives 0", async () => {
  const source = `await runApplication({
    autoShutdown: "any_significant",
    children: [worker("a"), Task.child(() => {}, { restart: "transient", significant: true })],
  });`;
  expect(await run(source)).toMatchObject({ status: 0, out: "+a -a" });
});

test("a failed start is rolled back, and rejects", async () => {
  const source = `await run([worker("a"), worker("b", { init() { throw new Error("boom"); } })]);`;
  expect(await run(source)).toMatchObject({ status: 1, out: "+a +b -a", log: expect.stringContaining("start_failed") });
});

test("a signal during a start that hangs stops what has started, and starts no more", async () => {
  const source = `await runApplication({ children: [worker("a"), worker("b", { init: never }, { shutdown: 10 }), worker("c")] });`;
  expect(await run(source, ["+b", "SIGTERM"])).toMatchObject({ status: 0, out: "+a +b -a" });
});

test.each([
  ["an asynchronous destination", `destination({ fd: 2, sync: false, minLength: 4096 })`],
  ["a worker thread", `pino.transport({ target: "pino/file", options: { destination: 2 } })`],
  [
    "a stream that flushes slowly",
    `{ held: "", write(line) { this.held += line; }, flush(done) { setTimeout(() => process.stderr.write(this.held, done), 20); } }`,
  ],
])("the last log line reaches %s", async (_kind, stream) => {
  const source = `
    process.execArgv.length = 0;
    configure({ logger: pino({}, ${stream}) });
    await run([worker("a", { terminate: (self) => self.log.info("last words") })]);`;
  expect(await run(source, ["up", "SIGTERM"])).toMatchObject({ status: 0, log: expect.stringContaining("last words") });
});

test("a logger that can't flush doesn't spoil a clean stop", async () => {
  const source = `
    configure({ logger: pino({}, { write() {}, flush() { throw new Error("closed"); } }) });
    await run([]);`;
  expect(await run(source, ["up", "SIGTERM"])).toMatchObject({
    status: 0,
    log: expect.stringContaining("could not flush"),
  });
});

test("disposing of the handle lets go of Node and the signals", async () => {
  const source = `
    const app = await runApplication({ children: [worker("a")] });
    await app[Symbol.asyncDispose]();
    console.log(process.listenerCount("SIGTERM") + process.listenerCount("SIGINT"));`;
  expect(await run(source)).toMatchObject({ status: 0, out: "+a -a 0" });
});
