import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startNatsServer } from "../support/nats-server.js";
import { bin, type Command, json, NO_LEAK, NODES, project, run } from "./support.ts";

const bun: Command = [bin("bun"), "--no-install"];
const deno: Command = [bin("deno"), "run", "--allow-read", "--allow-env", "--allow-sys"];
const noSimulation = expect.stringMatching(/^unsupported: simulate: .*async hooks/);

test("Bun runs all but reloading and simulation", async () => {
  expect(await json([...bun, "runtimes/main.mjs"])).toEqual({
    checks: "passed",
    threads: "works",
    awaitOwnUpgrade: expect.stringMatching(/^upgrade_failed: .*Bun can't tell.*use a generator/),
    reload: expect.stringMatching(/^unsupported: reload: .*Bun has no module hooks/),
    watch: expect.stringMatching(/^unsupported: watch: .*Bun has no module hooks/),
    simulate: noSimulation,
  });
});

test("Deno runs all but simulation", async () => {
  // It is the test that writes, to edit the file that is reloaded.
  expect(await json([...deno, "--allow-write=.", "runtimes/main.mjs"])).toEqual({
    checks: "passed",
    threads: "works",
    awaitOwnUpgrade: "works",
    reload: "works",
    watch: "works",
    simulate: noSimulation,
  });
});

describe.each(Object.entries({ Bun: bun, Deno: deno, ...NODES }))("%s", (_name, runtime) => {
  test.each(["first-import.mjs", "first-require.cjs"])("leaks no store from %s", async (file) => {
    expect(await json([...runtime, `runtimes/${file}`])).toEqual(NO_LEAK);
  });
});

test("nodes on Bun, on Deno and in a bundle talk to one on Node over NATS", async () => {
  const server = await startNatsServer();
  onTestFinished(() => server.stop());
  const cwd = join(project, "with-nats");
  await run([bin("esbuild"), "node.mjs", "--bundle", "--platform=node", "--outfile=../out/nats.cjs"], cwd);
  const guests: Record<string, Command> = {
    bun: [...bun, "node.mjs"],
    deno: [...deno, "--allow-net=127.0.0.1", "node.mjs"],
    bundle: [process.execPath, "../out/nats.cjs"],
  };
  for (const [name, guest] of Object.entries(guests)) {
    const answers = await Promise.all([
      json([...guest, server.address, name, name, "host"], cwd),
      json([process.execPath, "node.mjs", server.address, name, "host", name], cwd),
    ]);
    expect(answers).toEqual(["host", name]);
  }
});
