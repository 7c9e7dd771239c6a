/** Builds the versions that the nodes run: this one, and each release. */

import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import buildCurrent from "../install/build.ts";
import { CURRENT, extract, RELEASES } from "../released/history.ts";
import { natsUnavailable } from "../support/nats-server.js";

export { CURRENT, RELEASES };
/** Inside the repository, where its build finds the same tools and its nodes the same NATS client. */
export const rootOf = (release) => join(CURRENT, ".cache", `released-${release}`);

function buildReleased(release) {
  const root = rootOf(release);
  const stamp = join(root, "built");
  if (existsSync(stamp)) return;
  extract(release, root);
  execFileSync(join(CURRENT, "node_modules/.bin/tsdown"), { cwd: root, stdio: "inherit" });
  writeFileSync(stamp, "");
}

export default function setup() {
  const obstacle = natsUnavailable();
  if (obstacle) throw new Error(obstacle);
  buildCurrent();
  for (const release of RELEASES) buildReleased(release);
}
