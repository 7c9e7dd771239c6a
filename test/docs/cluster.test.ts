import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { execArgv, noNats, ownServer } from "../cluster/support.ts";
import { extractBlocks } from "./blocks.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));

test.skipIf(noNats)("the examples that need a server do what the page says", { timeout: 60_000 }, async () => {
  const server = await ownServer();
  const address = "url" in server ? server.url : server.address;
  mkdirSync(join(root, ".cache"), { recursive: true });
  const cwd = mkdtempSync(join(root, ".cache", "docs-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  // With no `paths`, `beamish` resolves to the build.
  writeFileSync(join(cwd, "tsconfig.json"), "{}");
  for (const { fileName, code } of extractBlocks(readFileSync(join(root, "docs/cluster.md"), "utf8"))) {
    if (fileName) writeFileSync(join(cwd, fileName), code);
  }

  function run(file: string) {
    const env = { ...process.env, FORCE_COLOR: "0" };
    const child = spawn(process.execPath, [...execArgv, file, address], { cwd, env, stdio: ["ignore", "pipe", 2] });
    onTestFinished(() => void child.kill("SIGKILL"));
    const said = once(child.stdout, "data").then(([text]) => String(text).trim());
    return { said, status: once(child, "close").then(([status]) => status) };
  }

  expect(await run("serve.ts").said).toBe("b is up");
  for (const total of ["1", "2"]) {
    const { said, status } = run("add.ts");
    expect([await said, await status]).toEqual([total, 0]);
  }

  const token = await run("scheduler.ts").said;
  expect(Number(token)).toBeGreaterThan(0);
  expect(await run("scheduler.ts").said).toBe(token);
});
