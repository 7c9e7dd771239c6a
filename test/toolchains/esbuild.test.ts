import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bin, json, NO_LEAK, NODES, page, project, run } from "./support.ts";

const banner = /--banner:js='(.+)'/.exec(page)?.[1];
const FORMATS = { cjs: [], mjs: ["--format=esm", `--banner:js=${banner}`] };

async function bundle(entry: string, outfile: string, flags: string[]): Promise<string> {
  const common = ["--bundle", "--platform=node", "--log-level=warning", `--outfile=${outfile}`];
  const { stderr } = await run([bin("esbuild"), entry, ...common, ...flags]);
  expect(stderr).toBe("");
  return outfile;
}

describe.each(Object.entries(FORMATS))("a .%s bundle", (extension, flags) => {
  test("is made without the NATS client, and says what to do about threads", async () => {
    expect(existsSync(join(project, "node_modules/@nats-io"))).toBe(false);
    const file = await bundle("runtimes/main.mjs", `out/whole.${extension}`, flags);
    for (const node of Object.values(NODES)) {
      expect(await json([...node, file, "simulate", "threads"])).toEqual({
        checks: "passed",
        simulate: "works",
        threads: expect.stringMatching(/^unsupported: .*--external:beamish/),
      });
    }
  });

  test("runs everything once Beamish is external", async () => {
    const file = await bundle("runtimes/main.mjs", `out/external.${extension}`, [...flags, "--external:beamish"]);
    expect(await json([process.execPath, file])).toEqual({
      checks: "passed",
      awaitOwnUpgrade: "works",
      reload: "works",
      watch: "works",
      simulate: "works",
      threads: "works",
    });
  });

  test("has one copy for import and require, which leaks no store when it is first used", async () => {
    const file = await bundle("runtimes/first-require.cjs", `out/first.${extension}`, flags);
    expect(await json([process.execPath, file])).toEqual(NO_LEAK);
  });
});

test("a CommonJS bundle says that it can't reload", async () => {
  const file = await bundle("runtimes/reload-bundle.mjs", "out/reload.cjs", []);
  expect(await json([process.execPath, file])).toMatch(/^unsupported: reload: .*a bundler/);
});
