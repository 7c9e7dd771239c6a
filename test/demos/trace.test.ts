import { expect, test } from "vitest";
import { run, runJson } from "./beamish.ts";

test("--trace shows each hop of a ring, and leaves the report alone", async () => {
  const { stderr, report } = await runJson("ring", "--processes", "3", "--trace");
  const hops = [...stderr.matchAll(/→ .* send (\d+)$/gm)].map(([, hop]) => Number(hop));
  expect([hops, report.hops]).toEqual([[1, 2, 3, 4, 5, 6], 6]);
});

test("--mermaid draws a fan-out, and says what it left out", async () => {
  const { stderr } = await run("fanout", "--jobs", "100", "--mermaid");
  expect(stderr).toMatch(/^%% [\d,]+ earlier entries are left out\.\nsequenceDiagram\n {2}participant/);
});

test("--trace shows the tree of the hot swap demo", async () => {
  const { stderr } = await run("hotswap", "--every", "1", "--lines", "1", "--trace");
  expect(stderr).toMatch(/├─ printer <0\.\d+>\n└─ ticker <0\.\d+>/);
});
