import { existsSync } from "node:fs";
import { defineConfig, type Rolldown, type UserConfig } from "tsdown";
import { buildPage } from "./packages/observer/src/http/build-page.ts";
import { constantBindings } from "./scripts/constant-bindings.ts";

/**
 * Each layer is bundled alone and imports the others from `dist`, so there is exactly one copy of each.
 * Its `index.ts` becomes `dist/<layer>.js`, which `exports` in package.json may name. Its private entries, such as
 * `internal.ts`, become `dist/<layer>-internal.js` and so on, which only other layers can reach.
 */
const layers = {
  actors: "packages/actors/src",
  testing: "packages/testing/src",
  otp: "packages/otp/src",
  cluster: "packages/cluster/src",
  entities: "packages/entities/src",
  observer: "packages/observer/src",
};

/** A thread starts from this file. It is built with its layer, whose state it must share with the user's module. */
const threadMain = { "thread-main": "packages/cluster/src/threads/thread-main.ts" };

/** A node loads this when an observer first asks about it. It has no page, so a bundle of the cluster stays small. */
const observerRemote = { "observer-remote": "packages/observer/src/remote.ts" };

const PRIVATE_ENTRIES = ["internal", "seams", "util"];

const ANY_ENTRY = /^(beamish$|beamish\/|@beamish\/)/;
const PUBLIC_ENTRY = /^(beamish$|beamish\/|@beamish\/[^/]+$)/;

/** `beamish` is `./actors.js`, and `@beamish/otp/internal` is `./otp-internal.js`. */
function pathInDist(specifier: string, extension = "js"): string {
  if (!ANY_ENTRY.test(specifier)) return specifier;
  return `./${specifier.split("/").slice(1).join("-") || "actors"}.${extension}`;
}

/** In the source, the observer builds its page when it is first asked for. The package has it ready. */
const builtPage: Rolldown.Plugin = {
  name: "built-page",
  async load(id) {
    if (!/observer[\\/]src[\\/]http[\\/]build-page\.ts$/.test(id)) return null;
    const code = `export async function buildPage() { return ${JSON.stringify(await buildPage())}; }`;
    return { code, map: { mappings: "" } };
  },
};

const common = {
  platform: "node",
  target: "node20.19",
  fixedExtension: false,
  logLevel: "warn",
  checks: { pluginTimings: false },
} satisfies UserConfig;

function code(layer: string, folder: string, extension: "js" | "cjs"): UserConfig {
  const others = PRIVATE_ENTRIES.filter((entry) => existsSync(`${folder}/${entry}.ts`));
  // The entries all re-export one chunk: a call within a module is cheaper than a call through an import.
  const oneChunk = {
    codeSplitting: { groups: [{ name: "core", test: /(?<!src[\\/](index|internal|seams|util))\.ts$/ }] },
  };
  return {
    ...common,
    entry: {
      [layer]: `${folder}/index.ts`,
      ...Object.fromEntries(others.map((entry) => [`${layer}-${entry}`, `${folder}/${entry}.ts`])),
      ...(layer === "cluster" && extension === "js" && threadMain),
      ...(layer === "observer" && observerRemote),
    },
    dts: false,
    sourcemap: true,
    deps: { neverBundle: ANY_ENTRY },
    outputOptions: {
      paths: (specifier) => pathInDist(specifier, extension),
      chunkFileNames: `${layer}-[name].${extension}`,
      // Jest has no `import()` without a flag.
      dynamicImportInCjs: false,
      ...(others.length > 0 && oneChunk),
    },
  };
}

function esModules(layer: string, folder: string): UserConfig {
  return {
    ...code(layer, folder, "js"),
    plugins: [builtPage, { name: "constant-bindings", renderChunk: constantBindings }],
  };
}

/**
 * For Jest, whose `require` can't load an ES module. Node's can, as can Bun's, Deno's and a bundler's, so `exports`
 * gives those the ES modules either way, and they have one runtime.
 */
function commonJs(layer: string, folder: string): UserConfig {
  const declarations: Rolldown.Plugin = {
    name: "commonjs-declarations",
    generateBundle() {
      this.emitFile({ type: "asset", fileName: `${layer}.d.cts`, source: `export * from "./${layer}.js";\n` });
    },
  };
  return {
    ...code(layer, folder, "cjs"),
    format: "cjs",
    define: { "import.meta.resolve": "undefined" },
    checks: { ...common.checks, legacyCjs: false },
    plugins: [builtPage, declarations],
  };
}

/** Types can't share a chunk as code does: a consumer's compiler couldn't name them there (TS2742). */
function types(layer: string, folder: string): UserConfig {
  return {
    ...common,
    entry: { [layer]: `${folder}/index.ts` },
    dts: { emitDtsOnly: true },
    deps: { neverBundle: PUBLIC_ENTRY },
    outputOptions: { paths: (specifier) => pathInDist(specifier) },
  };
}

const cli: UserConfig = {
  ...common,
  entry: {
    cli: "examples/cli/src/main.ts",
    "cli-cruncher-thread": "examples/fanout/src/cruncher-thread.ts",
    "cli-bank-worker": "examples/bank/src/worker.ts",
    "cli-chat-replica": "examples/chat/src/replica.ts",
    "cli-ring-node": "examples/ring/src/ring-node.ts",
  },
  dts: false,
  sourcemap: true,
  deps: { neverBundle: ANY_ENTRY },
  outputOptions: { paths: (specifier) => pathInDist(specifier), chunkFileNames: "cli-[name].js" },
};

/** Node loads these module hooks by their file's URL, on a thread of their own. */
const reloadHooks: UserConfig = {
  ...common,
  entry: ["packages/otp/src/hotswap/reload/reload-hooks.ts"],
  dts: false,
  sourcemap: true,
};

export default defineConfig([
  ...Object.entries(layers)
    .filter(([, folder]) => existsSync(`${folder}/index.ts`))
    .flatMap(([layer, folder]) => [esModules(layer, folder), commonJs(layer, folder), types(layer, folder)]),
  reloadHooks,
  cli,
]);
