/**
 * Runs each release's tests of the public API, unchanged, against today's code. Arguments narrow it down: each must be
 * part of `<commit>/<path of the test file>`.
 */

import { spawnSync } from "node:child_process";
import { cpSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { startVitest } from "vitest/node";
import { aliasesIn, testOptions } from "../../vitest.config.ts";
import buildCurrent from "../install/build.ts";
import { EXCEPTIONS } from "./exceptions.ts";
import { ALIKE_IN_NEXT, CURRENT, extract, RELEASES, type Release } from "./history.ts";
import { hasCopy, testFiles, whyLeftOut } from "./selection.ts";
import { complaints, type Outcome } from "./verdict.ts";

const filters = process.argv.slice(2);

/** A checkout with the release's tests and examples, and all else of today's, so that their relative paths hold. */
function assemble(release: Release): string {
  const root = join(CURRENT, ".cache", `tests-of-${release}`);
  extract(release, root, "test", "examples", "packages/*/test/*");
  const filter = (path: string): boolean => !/^packages\/[^/]+\/test$/.test(relative(CURRENT, path));
  for (const path of ["packages", "dist", "package.json", "tsconfig.json"]) {
    cpSync(join(CURRENT, path), join(root, path), { recursive: true, verbatimSymlinks: true, filter });
  }
  symlinkSync(join(CURRENT, "node_modules"), join(root, "node_modules"));
  return root;
}

async function runTests(root: string, include: string[], leftOut: readonly string[]): Promise<Outcome[]> {
  if (include.length === 0) return [];
  process.chdir(root);
  // With no reporter, since the exceptions would be shown as failures. No snapshot may be written.
  const options = { ...testOptions, root, include, config: false, run: true, reporters: [{}], update: "none" } as const;
  const titles = leftOut.map((title) => title.replace(/[^\w ]/g, "\\$&"));
  const filter = titles.length === 0 ? {} : { testNamePattern: new RegExp(`^(?!(${titles.join("|")})$)`) };
  const vitest = await startVitest("test", [], { ...options, ...filter } as never, {
    resolve: { alias: aliasesIn(root) },
  });
  await vitest.close();
  const outcomes = vitest.state.getTestModules().flatMap((module): Outcome[] => {
    const file = relative(root, module.moduleId);
    const errors = [module, ...module.children.allSuites()].flatMap((suite) => suite.errors());
    const tests = [...module.children.allTests()].map((test) => {
      const { state, errors = [] } = test.result();
      return { file, test: test.fullName, state, error: errors.map(describe).join("\n") || undefined };
    });
    return [...tests, ...errors.map((error) => failure(file, "(outside its tests)", describe(error)))];
  });
  const unhandled = vitest.state.getUnhandledErrors() as Record<string, string>[];
  for (const path of new Set(unhandled.map((error) => error.VITEST_TEST_PATH))) {
    const errors = unhandled.filter((error) => error.VITEST_TEST_PATH === path).map(describe);
    outcomes.push(failure(relative(root, path ?? root), "(unhandled errors)", errors.join("\n")));
  }
  const unheard = include.filter((file) => !outcomes.some((outcome) => outcome.file === file));
  return [...outcomes, ...unheard.map((file) => failure(file, "(outside its tests)", "None of them ran"))];
}

function checkTypes(root: string, files: string[]): Outcome[] {
  if (files.length === 0) return [];
  writeFileSync(join(root, "types.json"), JSON.stringify({ extends: "./tsconfig.json", include: [], files }));
  const tsc = join(CURRENT, "node_modules/.bin/tsc");
  const { status, stdout } = spawnSync(tsc, ["-p", "types.json", "--pretty", "false"], { cwd: root, encoding: "utf8" });
  if (status === 0) return files.map((file) => ({ file, test: "(types)", state: "passed" }));
  const errors = [...stdout.matchAll(/^(\S+)\((\d+),\d+\): (.*(?:\n .*)*)/gm)];
  if (errors.length === 0) throw new Error(`tsc failed: ${stdout}`);
  return errors.map(([, file, line, error]) => failure(file as string, `(types, line ${line})`, error as string));
}

const failure = (file: string, test: string, error: string): Outcome => ({ file, test, state: "failed", error });

/** The message isn't taken from the stack, since that of a test which has timed out begins with a placeholder. */
function describe({ name, message, stack, diff }: Partial<Error> & { diff?: unknown }): string {
  const frames = stack?.match(/^ +at (?!.*node_modules).*/gm) ?? [];
  return [`${name ?? "Error"}: ${message}`, ...frames, diff].filter(Boolean).join("\n");
}

/** Gives whether all is well. `others` are checkouts whose tests run anyway, the next release's last. */
async function check(release: Release, root: string, others: readonly string[]): Promise<boolean> {
  const isWanted = (file: string): boolean => filters.every((part) => `${release}/${file}`.includes(part));
  const alike = ALIKE_IN_NEXT[release] ?? [];
  const groups = new Map<string, string[]>();
  for (const file of testFiles(root).filter(isWanted)) {
    const leftOut = whyLeftOut(root, file);
    const isCopy = (other: string): boolean => hasCopy(other, root, file, other === others.at(-1) ? alike : []);
    const group = leftOut ?? (others.some(isCopy) ? "are repeated by a later version, and run there" : "run here");
    groups.set(group, [...(groups.get(group) ?? []), file]);
  }
  console.log(`== The test files of ${release}`);
  for (const [group, files] of groups) console.log(`${String(files.length).padStart(4)} ${group}`);

  const endingIn = (end: string): string[] => groups.get("run here")?.filter((file) => file.endsWith(end)) ?? [];
  const isSpared = (file: string): boolean => alike.includes(file) && !groups.get("run here")?.includes(file);
  const exceptions = EXCEPTIONS.filter((one) => one.release === release && isWanted(one.file) && !isSpared(one.file));
  const harmful = exceptions.flatMap(({ tests, harm }) => (harm === undefined ? [] : tests));
  const outcomes = [
    ...checkTypes(root, endingIn(".test-d.ts")),
    ...(await runTests(root, endingIn(".test.ts"), harmful)),
  ];
  const problems = complaints(
    outcomes,
    exceptions.filter(({ harm }) => harm === undefined),
  );
  for (const problem of problems) console.log(`\nFAIL ${release}/${problem}`);
  const count = (wanted: Outcome["state"]): number => outcomes.filter(({ state }) => state === wanted).length;
  const listed = exceptions.flatMap(({ tests }) => tests).length;
  console.log(
    `\n${count("passed")} passed, ${count("skipped")} skipped, ${listed} excepted, ${problems.length} wrong\n`,
  );
  return problems.length === 0;
}

// The tests that need a NATS server then fail without one, where they would be skipped.
process.env.BEAMISH_REQUIRE_NATS = "1";
buildCurrent();
// A file that is asked for is run, even if it is a copy.
const later = filters.length === 0 ? [CURRENT] : [];
let isWell = true;
for (const release of RELEASES.toReversed()) {
  const root = assemble(release);
  if (!(await check(release, root, later))) isWell = false;
  if (filters.length === 0) later.push(root);
}
// Vitest has set it, if an exception failed as it should.
process.exitCode = isWell ? 0 : 1;
