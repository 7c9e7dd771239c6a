/** The store in a program of its own, which is started with odd flags or lacks a right. */

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { newFile, until } from "./support.ts";

const dist = new URL("../../../dist/", import.meta.url);

/** Writes a program that runs `body`, where `count()` starts, adds one, stops, and prints the sum or the error. */
function write(path, body) {
  const file = join(dirname(path), "main.mjs");
  const source = `
    import * as fs from "node:fs";
    import { defineEntity, Entities, sqliteStore } from "${dist}entities.js";
    const Counter = defineEntity({ name: "Counter", init: () => 0, calls: { add: (ctx) => ++ctx.state } });
    async function count(path = ${JSON.stringify(path)}) {
      try {
        const entities = await Entities.start({ store: sqliteStore(path), entities: [Counter] });
        console.log(String(await Counter.at("key").call("add")));
        await entities.stop();
      } catch ({ cause }) {
        console.log(cause.code, cause.message);
      }
    }
    ${body}`;
  writeFileSync(file, source);
  return file;
}

function run(args, env = {}) {
  const options = { env: { ...process.env, ...env }, encoding: "utf8", timeout: 20_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  return { status, stdout, stderr };
}

const TWICE = "await count(); await count();";
const QUIETLY = { status: 0, stdout: "1\n2\n", stderr: "" };

test("it starts and stops without a word", () => {
  expect(run([write(newFile(), TWICE)])).toEqual(QUIETLY);
});

test("it works under --watch", async () => {
  const child = spawn(process.execPath, ["--watch", write(newFile(), TWICE)]);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const exit = once(child, "exit");
  onTestFinished(() => child.kill() && exit);
  await until(() => /(Completed|Failed) running/.test(output));
  expect(output).toMatch(/1\n2\n.*Completed running/s);
});

test("it works where NODE_OPTIONS makes a module of text", () => {
  const source = `import ${JSON.stringify(write(newFile(), TWICE))}`;
  expect(run(["--eval", source], { NODE_OPTIONS: "--input-type=module" })).toEqual(QUIETLY);
});

test("it works where NODE_OPTIONS loads code that talks from each thread, and holds it open", () => {
  const path = newFile();
  const source = `
    const { parentPort } = require("node:worker_threads");
    const talk = () => [null, undefined, "hello", { error: {} }].forEach((message) => parentPort.postMessage(message));
    if (parentPort !== null) talk(), setInterval(talk, 1);`;
  writeFileSync(`${path}.cjs`, source);
  expect(run([write(path, TWICE)], { NODE_OPTIONS: `--require ${JSON.stringify(`${path}.cjs`)}` })).toEqual(QUIETLY);
});

// Root may write anything, so there the program becomes another user, who must be able to load libsql from here.
const isRoot = process.getuid?.() === 0;
const isOpenToAll = (path) => (statSync(path).mode & 1) === 1 && (path === dirname(path) || isOpenToAll(dirname(path)));

describe.skipIf(isRoot && !isOpenToAll(import.meta.dirname))("without the right to write", () => {
  function runAsUser(path, become, target) {
    chmodSync(dirname(path), 0o777);
    const body = `
      ${isRoot ? `process.${become}(65534);` : ""}
      fs.mkdirSync(${JSON.stringify(join(dirname(path), "data"))});
      const path = ${JSON.stringify(join(dirname(path), "data", "app.db"))};
      await count(path);
      fs.chmodSync(${JSON.stringify(target)}, 0o555);
      await count(path);
      fs.chmodSync(${JSON.stringify(target)}, 0o755);
      await count(path);`;
    return run([write(path, body)]).stdout.split("\n");
  }

  test.each(["data/app.db-lock", "data/app.db", "data"])(
    "to %s, it says so, and starts once that is put right",
    (name) => {
      const path = newFile();
      const target = join(dirname(path), name);
      const refusal = expect.stringMatching(/^unavailable .*this user can't write to/);
      const lines = runAsUser(path, "setuid", target);
      expect(lines).toEqual(["1", refusal, "2", ""]);
      expect(lines[1]).toContain(`write to "${target}"`);
    },
  );

  test.runIf(isRoot)("to the lock, it doesn't start where only the effective user lacks it", () => {
    const path = newFile();
    const lines = runAsUser(path, "seteuid", join(dirname(path), "data/app.db-lock"));
    expect(lines).toEqual(["1", expect.stringMatching(/^unavailable .*its lock file can't be used/), "2", ""]);
  });
});
