/** Builds the two versions that the nodes run: this one, and the released one. */

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import buildCurrent from "../install/build.ts";
import { natsUnavailable } from "../support/nats-server.js";

const RELEASED_COMMIT = "b1c4361";

export const CURRENT = fileURLToPath(new URL("../..", import.meta.url));
/** Inside the repository, where its build finds the same tools and its nodes the same NATS client. */
export const RELEASED = join(CURRENT, ".cache", `released-${RELEASED_COMMIT}`);

function buildReleased() {
  const stamp = join(RELEASED, "built");
  if (existsSync(stamp)) return;
  rmSync(RELEASED, { recursive: true, force: true });
  mkdirSync(RELEASED, { recursive: true });
  const git = (...args) => execFileSync("git", args, { cwd: CURRENT, maxBuffer: 1 << 28 });
  if (String(git("rev-parse", "--is-shallow-repository")).trim() === "true") git("fetch", "--unshallow");
  const archive = git("archive", RELEASED_COMMIT);
  execFileSync("tar", ["-x"], { cwd: RELEASED, input: archive });
  execFileSync(join(CURRENT, "node_modules/.bin/tsdown"), { cwd: RELEASED, stdio: "inherit" });
  writeFileSync(stamp, "");
}

export default function setup() {
  const obstacle = natsUnavailable();
  if (obstacle) throw new Error(obstacle);
  buildCurrent();
  buildReleased();
}
