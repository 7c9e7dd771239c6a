import { join } from "node:path";
import { expect, test } from "vitest";
import { bin, json, NODES, project, run } from "./support.ts";

const cwd = join(project, "commonjs");

test.each([
  ["commonjs", "node"],
  ["nodenext", "nodenext"],
])("a CommonJS project with module %s and moduleResolution %s compiles and runs", async (module, resolution) => {
  const flags = ["--module", module, "--moduleResolution", resolution];
  await run([process.execPath, bin("tsc"), ...flags], cwd);
  const result = await json([process.execPath, "out/commonjs/main.js"], cwd);
  expect(result).toEqual({ checks: "passed", simulated: 42, nodes: [] });
});

test.each(Object.entries(NODES))("Jest passes on %s, with no config for Beamish", async (_name, node) => {
  const report = await json([...node, bin("jest"), "--runInBand", "--json", "--no-watchman"], cwd);
  expect(report).toMatchObject({ success: true, numPassedTestSuites: 3, numPendingTests: 0 });
});
