// Builds `dist` if a source has changed since this last built it. It prints nothing on stdout, which `--json` needs.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const STAMP = ".cache/dist-sources";

const sources = ["packages", "examples"]
  .flatMap((group) => readdirSync(group).map((name) => join(group, name, "src")))
  .concat("packages/observer/page")
  .filter((folder) => existsSync(folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)));
const state = [...sources, "tsdown.config.ts", "scripts/constant-bindings.ts", "tsconfig.json", "pnpm-lock.yaml"]
  .map((file) => `${file} ${statSync(file).mtimeMs}`)
  .join("\n");

if (!existsSync("dist/cli.js") || !existsSync(STAMP) || readFileSync(STAMP, "utf8") !== state) {
  // Without cleaning, a build doesn't pull the files from under a program that runs in another terminal.
  const { status, stdout, stderr } = spawnSync("npx tsdown --no-clean", { shell: true, encoding: "utf8" });
  if (status !== 0) {
    console.error(stdout + stderr);
    process.exit(1);
  }
  mkdirSync(".cache", { recursive: true });
  writeFileSync(STAMP, state);
}
