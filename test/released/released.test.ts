import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { hasCopy, whyLeftOut } from "./selection.ts";
import { complaints } from "./verdict.ts";

const TEST = "test/some/one.test.ts";
const FILES = {
  [TEST]: 'import "beamish"; import "./support.ts";',
  "test/some/other.test.ts": "",
  "test/some/support.ts": 'import "../shared/deep.js"; run("examples/app/main.ts");',
  "test/some/fixtures/computed.ts": "",
  "test/shared/deep.js": "",
  "test/shared/unused.js": "",
  "examples/app/main.ts": "",
};

function checkout(changes = {}) {
  const root = mkdtempSync(join(tmpdir(), "beamish-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [file, text] of Object.entries({ ...FILES, ...changes })) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), text);
  }
  return root;
}

test("a test is a copy only if every file that it may use is the same", () => {
  const original = checkout();
  const harmless = Object.keys(FILES).filter((file) =>
    hasCopy(checkout({ [file]: `${FILES[file]}\n` }), original, TEST),
  );
  expect(harmless).toEqual(["test/some/other.test.ts", "test/shared/unused.js"]);
});

test("a copy may have more fixtures, or differ in a file that is listed as alike, but may lack none", () => {
  const [original, larger] = [checkout(), checkout({ "test/some/fixtures/new.ts": "" })];
  expect([hasCopy(larger, original, TEST), hasCopy(original, larger, TEST)]).toEqual([true, false]);
  expect(hasCopy(checkout({ "test/shared/deep.js": "\n" }), original, TEST, ["test/shared/deep.js"])).toBe(true);
});

test("a test is left out if its support files import what is private", () => {
  expect(whyLeftOut(checkout(), TEST)).toBeUndefined();
  for (const specifier of ["@beamish/otp/internal", "../../packages/otp/src/gone.ts"]) {
    expect(whyLeftOut(checkout({ "test/shared/deep.js": `import "${specifier}";` }), TEST)).toBe(
      "import private files",
    );
  }
});

test.each([
  [["passed", "skipped"], 0, []],
  [["failed"], 0, ["boom"]],
  [["pending"], 0, ["boom"]],
  [["passed", "failed"], 1, []],
  [["failed", "failed"], 1, ["boom"]],
  [["passed"], 1, ["it didn't fail"]],
  [["skipped"], 1, ["it didn't fail"]],
  [[], 1, ["no such test ran"]],
])("tests of one title that are %j, with %i excepted, give %j", (states, excepted, expected) => {
  const outcomes = states.map((state) => ({ file: TEST, test: "title", state, error: "boom" }));
  const exception = { release: "b1c4361", file: TEST, tests: Array(excepted).fill("title"), reason: "" };
  expect(complaints(outcomes, [exception])).toEqual(expected.map((text) => expect.stringContaining(text)));
});
