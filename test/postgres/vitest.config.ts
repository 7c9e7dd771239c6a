import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.ts";

export default defineConfig({
  resolve: base.resolve,
  test: {
    root: fileURLToPath(new URL("../..", import.meta.url)),
    include: [
      "test/postgres/*.test.ts",
      // The suites that `npm test` runs on NATS.
      "test/cluster/{cancellation,faults,handover,network,nodes,stopping}.test.ts",
      "test/conformance/signals-cluster.test.ts",
      "test/{demos,docs}/cluster.test.ts",
    ],
    env: { BEAMISH_TEST_NETWORK: "PostgreSQL" },
    globalSetup: "test/install/build.ts",
    execArgv: ["--expose-gc"],
    // Each file has its own servers, and spends most of its time waiting for them.
    maxWorkers: 3,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
