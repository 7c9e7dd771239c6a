import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ["*.test.ts"],
    globalSetup: "build.ts",
    reporters: "verbose",
    // Each file has its own servers, and spends most of its time waiting for them.
    maxWorkers: 3,
    testTimeout: 180_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 45_000, interval: 50 } },
  },
});
