/** Builds the versions that the nodes run: this one, and each release. */

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import buildCurrent from "../install/build.ts";
import { natsUnavailable } from "../support/nats-server.js";

/** Oldest first. */
export const RELEASES = ["b1c4361", "1e6e1fa"];

export const CURRENT = fileURLToPath(new URL("../..", import.meta.url));
/** Inside the repository, where its build finds the same tools and its nodes the same NATS client. */
export const rootOf = (release) => join(CURRENT, ".cache", `released-${release}`);

function buildReleased(release) {
  const root = rootOf(release);
  const stamp = join(root, "built");
  if (existsSync(stamp)) return;
  rmSync(root, { recursive: true, force: true });
  mkdirSync(root, { recursive: true });
  const git = (...args) => execFileSync("git", args, { cwd: CURRENT, maxBuffer: 1 << 28 });
  if (String(git("rev-parse", "--is-shallow-repository")).trim() === "true") git("fetch", "--unshallow");
  const archive = git("archive", release);
  execFileSync("tar", ["-x"], { cwd: root, input: archive });
  execFileSync(join(CURRENT, "node_modules/.bin/tsdown"), { cwd: root, stdio: "inherit" });
  writeFileSync(stamp, "");
}

export default function setup() {
  const obstacle = natsUnavailable();
  if (obstacle) throw new Error(obstacle);
  buildCurrent();
  for (const release of RELEASES) buildReleased(release);
}
