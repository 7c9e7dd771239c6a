import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bin, json, NODES, project, run } from "./support.ts";

mkdirSync(join(project, "out"), { recursive: true });
const postgres = expect.stringMatching(/^unsupported: .*npm install pg/);
const noSqlite = expect.stringMatching(/^unsupported: .*npm install libsql/);

test.each(Object.entries(NODES))(
  "with no driver installed, %s uses node:sqlite or says what to install",
  async (_name, node) => {
    const hasSqlite = await json([...node, "-p", "require('node:module').isBuiltin('node:sqlite')"]);
    const bundle = `out/entities-${hasSqlite}.cjs`;
    await run([bin("esbuild"), "runtimes/entities.mjs", "--bundle", "--platform=node", `--outfile=${bundle}`]);
    for (const file of ["runtimes/entities.mjs", bundle]) {
      expect(await json([...node, file])).toEqual({ sqlite: hasSqlite ? [1, 2] : noSqlite, postgres });
    }
  },
);

test.each([
  ["Bun", [bin("bun"), "--no-install"]],
  ["Deno", [bin("deno"), "run", "--allow-read", "--allow-env", "--allow-sys", "--allow-write=out"]],
])("%s keeps entities in SQLite, and stops without a word", async (_name, runtime) => {
  const { stdout, stderr } = await run([...runtime, "runtimes/entities.mjs"]);
  expect(JSON.parse(stdout)).toEqual({ sqlite: [1, 2], postgres });
  expect(stderr.split("\n")).toEqual([expect.stringContaining("npm install pg"), ""]);
});
