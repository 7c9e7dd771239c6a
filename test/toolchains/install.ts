import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { TestProject } from "vitest/node";

declare module "vitest" {
  interface ProvidedContext {
    project: string;
  }
}

const root = join(import.meta.dirname, "../..");

async function npm(cwd: string, ...args: string[]): Promise<string> {
  const { stdout } = await promisify(execFile)("npm", [...args, "--no-audit", "--no-fund", "--no-update-notifier"], {
    cwd,
  });
  return stdout;
}

/**
 * Copies `project` outside the checkout, and installs its tools and the packed package there, once for all the tests.
 * To keep that install from one run to the next, name a folder in BEAMISH_TOOLCHAINS_DIR.
 */
export default async function install({ provide }: TestProject): Promise<() => void> {
  const kept = process.env.BEAMISH_TOOLCHAINS_DIR;
  if (kept !== undefined) mkdirSync(kept, { recursive: true });
  const project = realpathSync(kept ?? mkdtempSync(join(tmpdir(), "beamish-toolchains-")));
  cpSync(join(import.meta.dirname, "project"), project, { recursive: true });

  const [packed] = await Promise.all([
    npm(root, "pack", "--silent", "--pack-destination", project),
    npm(project, "install", "--prefer-offline"),
  ]);
  const tarball = join(project, packed.trim().split("\n").at(-1) as string);
  // The NATS client has a folder to itself, since the rest must work without it.
  await Promise.all(
    [project, join(project, "with-nats")].map((cwd) => npm(cwd, "install", "--prefer-offline", tarball)),
  );

  provide("project", project);
  return () => {
    if (kept === undefined) rmSync(project, { recursive: true, force: true });
  };
}
