import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { defaultExclude, defineConfig } from "vitest/config";

const { paths } = JSON.parse(readFileSync(new URL("tsconfig.json", import.meta.url), "utf8")).compilerOptions;

/** Tests whose child processes run the built package. The others need no build. */
const needDist = ["test/{demos,docs,install}/**/*.test.ts", "**/*.dist.test.ts"];
/** These are slow, or need servers or other runtimes, so each has a config of its own. */
const exclude = [...defaultExclude, ".cache/**", "test/{toolchains,replicated,durability,postgres,browser}/**"];
/** These wait out real leases and heartbeats, or start hundreds of nodes, threads or programs. .ci/run asks for them. */
const slow = [
  "test/cluster/{nats,network,faults,stopping,threads}.test.ts",
  "packages/otp/test/reload.dist.test.ts",
  "test/conformance/signals-cluster.test.ts",
];
if (process.env.BEAMISH_SLOW_TESTS === undefined) exclude.push(...slow);

/** Leads each of the package's names to its source in the checkout at `root`. */
export function aliasesIn(root: string): { find: RegExp; replacement: string }[] {
  return Object.entries<[string]>(paths).map(([specifier, [source]]) => ({
    find: new RegExp(`^${specifier}$`),
    replacement: join(root, source),
  }));
}

export const testOptions = {
  execArgv: ["--expose-gc"],
  // Many tests wait for a server or a child process, so even two cores keep two workers busy.
  maxWorkers: Math.max(availableParallelism() - 1, 2),
  testTimeout: 30_000,
};

export default defineConfig({
  resolve: { alias: aliasesIn(fileURLToPath(new URL(".", import.meta.url))) },
  test: {
    ...testOptions,
    projects: [
      { extends: true, test: { name: "source", exclude: [...exclude, ...needDist] } },
      { extends: true, test: { name: "dist", include: needDist, exclude, globalSetup: "test/install/build.ts" } },
    ],
  },
});
