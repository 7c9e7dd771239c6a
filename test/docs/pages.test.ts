import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import { extractBlocks } from "./blocks.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));
const registerTsx = new URL("register-tsx.js", import.meta.url).href;
const pages = [
  "README.md",
  ...(existsSync(join(root, "docs")) ? readdirSync(join(root, "docs")) : []).map((f) => `docs/${f}`),
].filter((page) => page.endsWith(".md") && existsSync(join(root, page)));

/** A user's settings, with no `paths`: within the package, `beamish` resolves through `exports` to the build. */
const compilerOptions = {
  target: "es2023",
  lib: ["es2023", "esnext.disposable"],
  module: "nodenext",
  types: ["node"],
  strict: true,
  verbatimModuleSyntax: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

let scratch: string;
let program: ts.Program;
let blocksOf: Map<string, ReturnType<typeof writeBlocks>>;

/** Each page gets a folder. Blank lines pad each block, so that an error's line number is the page's. */
function writeBlocks(page: string) {
  return extractBlocks(readFileSync(join(root, page), "utf8")).map((block) => {
    const path = join(scratch, page, block.fileName ?? `line-${block.line}.ts`);
    mkdirSync(dirname(path), { recursive: true });
    const duplicate = existsSync(path);
    if (!duplicate) writeFileSync(path, "\n".repeat(block.line - 1) + block.code);
    return { ...block, path, duplicate };
  });
}

function typeErrors(page: string, path: string) {
  return ts.getPreEmitDiagnostics(program, program.getSourceFile(path)).map(({ file, start = 0, messageText }) => {
    const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
    return `${page}:${line}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
  });
}

beforeAll(() => {
  mkdirSync(join(root, ".cache"), { recursive: true });
  scratch = mkdtempSync(join(root, ".cache", "docs-"));
  writeFileSync(join(scratch, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  blocksOf = new Map(pages.map((page) => [page, writeBlocks(page)]));
  const paths = [...blocksOf.values()].flat().map(({ path }) => path);
  program = ts.createProgram(paths, ts.convertCompilerOptionsFromJson(compilerOptions, root).options);
}, 120_000);

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test.each(pages)("the examples in %s type-check, run and print what they say", { timeout: 300_000 }, (page) => {
  const blocks = blocksOf.get(page) ?? [];
  const duplicates = blocks.filter(({ duplicate }) => duplicate).map(({ fileName }) => fileName);
  expect(duplicates, "file names used twice on the page").toEqual([]);
  expect.soft(blocks.flatMap(({ path }) => typeErrors(page, path))).toEqual([]);

  for (const { path, line, expectedOutput } of blocks.filter(({ fileName }) => !fileName)) {
    const { status, error, stdout, stderr } = spawnSync(process.execPath, ["--import", registerTsx, path], {
      cwd: dirname(path),
      env: { ...process.env, FORCE_COLOR: "0" },
      encoding: "utf8",
      timeout: 20_000,
      killSignal: "SIGKILL",
    });
    expect.soft(status, `${page}:${line} should exit by itself with 0\n${error ?? ""}\n${stderr}`).toBe(0);
    for (const text of expectedOutput) expect.soft(stdout, `the output of ${page}:${line}`).toContain(text);
  }
});
