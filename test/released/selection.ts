/** Which of a release's test files are tests of the public API, and which of those are copies of each other. */

import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";

const TEST = /\.test(-d)?\.ts$/;
/** These check the repository itself: its API report, its layers, its manual and the files of its build. */
const OF_THE_REPOSITORY = /^test\/(api|boundary|docs|install)\//;
/** These take minutes, or need other tools. Only the contract of the PostgreSQL store is quick enough. */
const SUITES_APART = /^test\/(browser|replicated|toolchains|durability(?!\/postgres-store\.))\//;
/** What no user can import. */
const PRIVATE = /^(@beamish\/|packages\/[^/]+\/src\/)/;

/** Paths are from `root`, here and below. */
export function testFiles(root: string): string[] {
  return ["packages", "test"].flatMap((folder) => filesIn(root, folder)).filter((file) => TEST.test(file));
}

export function whyLeftOut(root: string, test: string): string | undefined {
  if (OF_THE_REPOSITORY.test(test)) return "check the repository";
  if (SUITES_APART.test(test)) return "belong to a suite apart";
  const isPrivate = sourcesOf(root, test).some((file) => pathsNamedIn(root, file).some((path) => PRIVATE.test(path)));
  return isPrivate ? "import private files" : undefined;
}

/** Whether the checkout `other` has the same test, with the same support files. Those in `alike` may differ. */
export function hasCopy(other: string, root: string, test: string, alike: readonly string[] = []): boolean {
  const isSame = (file: string): boolean => readFileSync(join(root, file)).equals(readFileSync(join(other, file)));
  return sourcesOf(root, test).every((file) => isFile(other, file) && (alike.includes(file) || isSame(file)));
}

/**
 * A test and its support files. Those are the files that it names, by an import or in any other string, and so on from
 * them. As the names of fixtures are often computed, all that lies in a folder below any of these counts too.
 */
function sourcesOf(root: string, test: string): string[] {
  const sources = new Set([test]);
  for (const file of sources) {
    const below = filesIn(root, dirname(file)).filter((other) => dirname(other) !== dirname(file));
    const named = pathsNamedIn(root, file).filter((path) => /^(test|examples|packages\/[^/]+\/test)\//.test(path));
    for (const other of [...named, ...below]) if (isFile(root, other)) sources.add(other);
  }
  return [...sources].sort();
}

/** Each string that looks like a path, read both from the file's folder and from the root. */
function pathsNamedIn(root: string, file: string): string[] {
  if (!/\.[cm]?[jt]s$/.test(file)) return [];
  const strings = readFileSync(join(root, file), "utf8").match(/(?<=["'`])[\w@.][\w@./-]{0,200}(?=["'`])/g) ?? [];
  return strings.flatMap((text) => [join(dirname(file), text), text]);
}

function filesIn(root: string, folder: string): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    if (entry.name === "node_modules") return [];
    return entry.isDirectory() ? filesIn(root, join(folder, entry.name)) : [join(folder, entry.name)];
  });
}

function isFile(root: string, path: string): boolean {
  return statSync(join(root, path), { throwIfNoEntry: false })?.isFile() === true;
}
