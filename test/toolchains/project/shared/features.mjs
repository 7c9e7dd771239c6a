// What some toolchains can't do. Each feature gives "works", or the code and message of its error.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { BeamishError, exited, spawn } from "beamish";
import { startOn, startThread } from "beamish/cluster";
import { defineServer, reload, upgrade, watch } from "beamish/otp";
import { simulate } from "beamish/testing";

async function startGreeter() {
  const folder = mkdtempSync("greeter-");
  const file = resolve(folder, "greeter.mjs");
  // The count shows that a reload leaves an unchanged import alone.
  writeFileSync(resolve(folder, "count.mjs"), "let count = 0; export const next = () => ++count;");
  writeFileSync(
    file,
    `import { defineServer } from "beamish/otp";
    import { next } from "./count.mjs";
    const greet = (ctx) => ["Hello", ++ctx.state, next()].join(" ");
    export const Greeter = defineServer({ name: "Greeter", init: () => 0, calls: { greet } });`,
  );
  const { Greeter } = await import(pathToFileURL(file).href);
  const greeter = await Greeter.start();
  assert.equal(await greeter.call("greet"), "Hello 1 1");
  const edit = () => writeFileSync(file, readFileSync(file, "utf8").replace("Hello", "Welcome"));
  return { file, greeter, edit };
}

const features = {
  async reload() {
    const { file, greeter, edit } = await startGreeter();
    edit();
    await reload(file);
    assert.equal(await greeter.call("greet"), "Welcome 2 2");
  },

  async watch() {
    const { file, greeter, edit } = await startGreeter();
    const watcher = await watch(file);
    edit();
    for (let tries = 0; tries < 500 && (await greeter.call("greet")).startsWith("Hello"); tries++) await setTimeout(20);
    watcher.close();
    assert.match(await greeter.call("greet"), /^Welcome/);
  },

  async awaitOwnUpgrade() {
    const After = defineServer({ name: "Swapped", init: () => {}, calls: { swap: () => "new" } });
    const swap = async () => await upgrade(Before, After, { timeout: 1000 });
    const Before = defineServer({ name: "Swapped", init: () => {}, calls: { swap } });
    const server = await Before.start();
    await server.call("swap").catch((error) => Promise.reject(error.cause));
    assert.equal(await server.call("swap"), "new");
  },

  async simulate() {
    const reason = await simulate(() => exited(spawn((self) => self.sleep(3_600_000))));
    assert.equal(reason, "normal");
  },

  async threads() {
    const thread = await startThread(resolve("shared/worker.mjs"), { name: "worker" });
    const Doubler = defineServer({ name: "Doubler", init: () => {} });
    const doubler = await startOn("worker", Doubler);
    assert.deepEqual(await doubler.call("double", 21), { doubled: 42, node: "worker" });
    await thread.stop();
  },
};

export async function tryFeatures(names = Object.keys(features)) {
  const outcomes = {};
  for (const name of names) {
    outcomes[name] = await features[name]().then(
      () => "works",
      (error) => (error instanceof BeamishError ? `${error.code}: ${error.message}` : error.stack),
    );
  }
  return outcomes;
}
