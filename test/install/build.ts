import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const changed = (path: string) => statSync(path).mtimeMs;
const filesIn = (folder: string) =>
  existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }).map((f) => join(folder, f)) : [];

function isFresh() {
  const built = filesIn(join(root, "dist"));
  const sources = ["packages", "examples"].flatMap((group) =>
    readdirSync(join(root, group)).flatMap((name) => filesIn(join(root, group, name, "src"))),
  );
  sources.push(join(root, "tsdown.config.ts"));
  return built.length > 0 && Math.min(...built.map(changed)) > Math.max(...sources.map(changed));
}

/** Builds `dist` before the tests that run it, unless it is newer than every source. */
export default function build() {
  // Without cleaning, a build can't pull the files from under a test run in another terminal.
  if (!isFresh()) execFileSync("npx", ["tsdown", "--no-clean"], { cwd: root, stdio: "inherit" });
}
