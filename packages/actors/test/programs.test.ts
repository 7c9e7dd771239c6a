import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { program, root } from "./support.ts";

test("a program with idle processes and no live timer exits by itself, but waits for a pending one", () => {
  const { stdout } = program(`
    import { send, sendAfter, sendEvery, sendExit, spawn } from "beamish";
    const idle = spawn(function* (self) { yield* self.receive({ timeout: 1e6 }); yield* self.receive(); });
    const doomed = spawn(async (self) => { sendEvery(1e6, self, 1); await self.sleep(1e6); });
    sendAfter(1e6, idle, 1).cancel();
    spawn(function* (self) {
      yield* self.sleep(10);
      send(idle, 1);
      sendExit(doomed, "shutdown");
      console.log("woke");
      yield* self.sleep(Infinity);
    });`);
  expect(stdout).toBe("woke");
});

test("a crash goes to stderr as one JSON line, and the program lives", () => {
  const { stdout, stderr } = program(`
    import { exited, spawn } from "beamish";
    await exited(spawn(async function worker() { throw new Error("boom"); }));
    console.log("alive");`);
  expect(stdout).toBe("alive");
  expect(JSON.parse(stderr)).toMatchObject({ msg: "Process <0.1> (worker) exited with Error: boom" });
});

test("a first import from inside a request leaks no store", () => {
  const { stdout } = program(`
    import { AsyncLocalStorage } from "node:async_hooks";
    const storage = new AsyncLocalStorage();
    await storage.run("request", async () => {
      const { spawn } = await import("beamish");
      spawn(async (self) => { console.log(storage.getStore()); await self.sleep(1); console.log(storage.getStore()); });
    });`);
  expect(stdout).toBe("undefined\nundefined");
});

test("a second copy fails with a message that names both", () => {
  mkdirSync(join(root, ".cache"), { recursive: true });
  const copy = mkdtempSync(join(root, ".cache", "copy-"));
  onTestFinished(() => rmSync(copy, { recursive: true }));
  for (const part of ["src", "package.json"])
    cpSync(join(root, "packages/actors", part), join(copy, part), { recursive: true });
  symlinkSync(join(root, "packages/actors/node_modules"), join(copy, "node_modules"));
  const { stdout } = program(`
    import * as first from "beamish";
    import * as second from "${pathToFileURL(join(copy, "src/index.ts"))}";
    const pid = first.spawnWith({ name: "a" }, function* (self) { yield* self.receive(); });
    for (const use of [() => second.spawn(() => {}), () => second.send(pid, 1), () => second.whereis("a")]) {
      try { use(); } catch (error) { console.log(error.code, error.message); }
    }`);
  expect(stdout.split("\n")).toEqual(
    Array(3).fill(expect.stringMatching(/^duplicate_runtime .*packages\/actors.*copy-/)),
  );
});
