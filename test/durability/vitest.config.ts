import { defineConfig } from "vitest/config";
import base from "../../vitest.config.ts";

export default defineConfig({
  resolve: base.resolve,
  test: {
    root: import.meta.dirname,
    include: ["*.test.ts"],
    globalSetup: "../install/build.ts",
    execArgv: ["--expose-gc"],
    reporters: "verbose",
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 90_000,
  },
});
