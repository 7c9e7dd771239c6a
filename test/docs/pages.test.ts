import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import { extractBlocks } from "./blocks.ts";
import { compile, newScratch, registerTsx, root } from "./compiler.ts";

const allPages = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(root, "docs")).map((file) => `docs/${file}`),
].filter((page) => page.endsWith(".md"));
/** The tutorial's files change from step to step, so it has a test of its own. */
const pages = allPages.filter((page) => page !== "docs/tutorial.md");

let scratch: string;
let typeErrors: ReturnType<typeof compile>;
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

/** The loader takes most of a short example's time, so only those that load other TypeScript files get it. */
function argumentsFor(path: string): string[] {
  const code = readFileSync(path, "utf8");
  if (/\.ts["'`]/.test(code)) return ["--import", registerTsx, path];
  const plain = path.replace(/ts$/, "js");
  writeFileSync(plain, ts.transpile(code, { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ESNext }));
  return [plain];
}

beforeAll(() => {
  scratch = newScratch();
  blocksOf = new Map(pages.map((page) => [page, writeBlocks(page)]));
  const paths = [...blocksOf.values()].flat().map(({ path }) => path);
  typeErrors = compile(paths);
}, 120_000);

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test.each(pages)("the examples in %s type-check, run and print what they say", { timeout: 300_000 }, (page) => {
  const blocks = blocksOf.get(page) ?? [];
  const duplicates = blocks.filter(({ duplicate }) => duplicate).map(({ fileName }) => fileName);
  expect(duplicates, "file names used twice on the page").toEqual([]);
  expect.soft(blocks.flatMap(({ path }) => typeErrors(page, path))).toEqual([]);

  for (const { path, line, expectedOutput } of blocks.filter(({ fileName }) => !fileName)) {
    const { status, error, stdout, stderr } = spawnSync(process.execPath, argumentsFor(path), {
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

const proseOf = (page: string) =>
  readFileSync(join(root, page), "utf8").replace(/^ *(`{3,}).*\n[\s\S]*?^ *\1 *$/gm, "");

test.each(allPages)("the links in %s lead somewhere, and no line is too wide to read", (page) => {
  const prose = proseOf(page);
  const anchorsOf = (other: string) =>
    [...proseOf(other).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file === "" ? page : join(dirname(page), file);
    return !existsSync(join(root, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
  expect(prose.split("\n").filter((line) => line.length > 160)).toEqual([]);
});
