import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const { paths } = JSON.parse(readFileSync(new URL("tsconfig.json", import.meta.url), "utf8")).compilerOptions;

export default defineConfig({
  resolve: {
    alias: Object.entries<[string]>(paths).map(([specifier, [source]]) => ({
      find: new RegExp(`^${specifier}$`),
      replacement: fileURLToPath(new URL(source, import.meta.url)),
    })),
  },
  test: {
    execArgv: ["--expose-gc"],
    testTimeout: 30_000,
  },
});
