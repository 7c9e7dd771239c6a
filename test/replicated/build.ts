/** Builds the two versions that the nodes run: this one, and the released one. */

import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import buildCurrent from "../install/build.ts";
import { CURRENT, extract, RELEASES } from "../released/history.ts";
import { natsUnavailable } from "../support/nats-server.js";

const [RELEASED_COMMIT] = RELEASES;

export { CURRENT };
/** Inside the repository, where its build finds the same tools and its nodes the same NATS client. */
export const RELEASED = join(CURRENT, ".cache", `released-${RELEASED_COMMIT}`);

function buildReleased() {
  const stamp = join(RELEASED, "built");
  if (existsSync(stamp)) return;
  extract(RELEASED_COMMIT, RELEASED);
  execFileSync(join(CURRENT, "node_modules/.bin/tsdown"), { cwd: RELEASED, stdio: "inherit" });
  writeFileSync(stamp, "");
}

export default function setup() {
  const obstacle = natsUnavailable();
  if (obstacle) throw new Error(obstacle);
  buildCurrent();
  buildReleased();
}
