import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { run, runJson, start } from "./beamish.ts";

test("the wording changes mid-run while the count goes on, also past a broken save", async () => {
  const demo = start("hotswap", "--every", "20");
  let said = "";
  demo.child.stderr.on("data", (text) => (said += text));
  await demo.shows(/2\. Hello!/);
  const file = said.match(/Edit the wording in (.+) and save/)[1];
  const source = readFileSync(file, "utf8");
  writeFileSync(file, `${source} }`);
  await demo.shows(/changed nothing: SyntaxError/);
  writeFileSync(file, source.replace("Hello!", "Bonjour !"));
  await demo.shows(/Bonjour/);
  demo.child.kill("SIGINT");

  const { status, stdout, stderr } = await demo.done;
  const counts = [...stderr.matchAll(/^(\d+)\. /gm)].map(([, count]) => Number(count));
  expect(counts).toEqual(counts.map((_, index) => index + 1));
  expect([status, stdout]).toEqual([130, `Stopped.\nPrinted ${counts.length} lines, through 1 swap.\n`]);
  expect(existsSync(file)).toBe(false);
});

test("it stops by itself after --lines, and refuses a bad value", async () => {
  expect(await runJson("hotswap", "--every", "1", "--lines", "3")).toMatchObject({
    status: 0,
    report: { lines: 3, swaps: 0 },
  });
  expect(await run("hotswap", "--every", "0")).toMatchObject({ status: 2 });
});
