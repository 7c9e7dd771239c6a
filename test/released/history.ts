/** The releases, and their files as git has them. */

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Oldest first. */
export const RELEASES = ["b1c4361", "1e6e1fa"] as const;
export type Release = (typeof RELEASES)[number];

/**
 * Files that the next release changed, but so that its tests still check all that this one's did, bar the exceptions.
 * Both are fixed for good, so a reading of their diff stays true. It spares the slowest tests a second run.
 */
export const ALIKE_IN_NEXT: Partial<Record<Release, readonly string[]>> = {
  b1c4361: [
    // These only gained a test, a handler or an option.
    "packages/otp/test/workers.ts",
    "test/cluster/fixtures/behaviours.ts",
    "test/cluster/nodes.test.ts",
    "test/support/nats-server.js",
    // Its `settle` asks in another way whether any process can run.
    "test/support/index.ts",
    // In each, one test changed, which is an exception.
    "test/cluster/nats.test.ts",
    "test/cluster/threads.test.ts",
  ],
};

export const CURRENT: string = fileURLToPath(new URL("../..", import.meta.url));

const git = (...args: string[]): Buffer => execFileSync("git", args, { cwd: CURRENT, maxBuffer: 1 << 28 });
const isInClone = (release: Release): boolean =>
  spawnSync("git", ["cat-file", "-e", `${release}^{commit}`], { cwd: CURRENT }).status === 0;

/** Makes `folder` afresh, with the release's files: all, or those that git's `pathspecs` match. */
export function extract(release: Release, folder: string, ...pathspecs: string[]): void {
  if (!isInClone(release) && String(git("rev-parse", "--is-shallow-repository")).trim() === "true") {
    git("fetch", "--unshallow");
  }
  if (!isInClone(release)) throw new Error(`This clone's history lacks the released commit ${release}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-x"], { cwd: folder, input: git("archive", release, "--", ...pathspecs) });
}

/** Inside the repository, where its build finds the same tools and its nodes the same NATS client. */
export const rootOf = (release: Release): string => join(CURRENT, ".cache", `released-${release}`);

/** What the build prints stays out of stdout, which may carry a benchmark's JSON. */
export function buildReleased(release: Release): void {
  const root = rootOf(release);
  const stamp = join(root, "built");
  if (existsSync(stamp)) return;
  extract(release, root);
  execFileSync(join(CURRENT, "node_modules/.bin/tsdown"), { cwd: root, stdio: ["ignore", 2, 2] });
  writeFileSync(stamp, "");
}
