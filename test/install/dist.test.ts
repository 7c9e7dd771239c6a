import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const dist = new URL("../../dist/", import.meta.url);
const read = (file: string) => readFileSync(new URL(file, dist), "utf8");

test("the kernel is built into one chunk, which its entries share", () => {
  const holdingKernel = readdirSync(dist).filter(
    (file) => file.endsWith(".js") && /#region packages\/actors\/src\//.test(read(file)),
  );
  expect(holdingKernel).toEqual(["actors-core.js"]);
  for (const entry of ["actors.js", "actors-internal.js", "actors-seams.js", "actors-util.js"])
    expect(read(entry)).toContain('from "./actors-core.js"');
});

test("no built file imports a workspace package, which users don't have", () => {
  expect(readdirSync(dist).filter((file) => /(from |import ?\(?)"@beamish\//.test(read(file)))).toEqual([]);
});

test("a kernel type is declared once, so that every entry means the same type by it", () => {
  const declaring = readdirSync(dist).filter(
    (file) => file.endsWith(".d.ts") && /(interface|class) Pid\b/.test(read(file)),
  );
  expect(declaring).toEqual(["actors.d.ts"]);
});

test("only the cluster's entry leads to the cluster, and it loads the NATS client only on demand", () => {
  const reachedFrom = (file: string, seen = new Set<string>()) => {
    if (seen.has(file)) return seen;
    seen.add(file);
    if (!file.startsWith("./")) return seen;
    for (const [, imported] of read(file).matchAll(/^(?:import|export) (?:.* from )?"(.+)";$/gm))
      reachedFrom(imported, seen);
    return seen;
  };
  for (const entry of ["./actors.js", "./otp.js", "./testing.js", "./entities.js"]) {
    expect([...reachedFrom(entry)].filter((file) => /cluster|nats/.test(file))).toEqual([]);
  }
  expect([...reachedFrom("./cluster.js")]).toContain("node:worker_threads");
  expect([...reachedFrom("./cluster.js")].filter((file) => file.includes("nats"))).toEqual([]);
  expect(read("cluster.d.ts")).not.toContain("@nats-io");
  expect([...reachedFrom("./cluster.js")]).not.toContain("pg");
  expect(read("cluster.d.ts")).not.toContain('"pg"');
});

test("each entry has its CommonJS build, and types that `moduleResolution: node` can find", () => {
  const { exports, types, typesVersions } = JSON.parse(read("../package.json"));
  for (const [entry, conditions] of Object.entries<Record<string, string>>(exports)) {
    if (entry === "./package.json") continue;
    const declarations = entry === "." ? types : typesVersions["*"][entry.slice(2)]?.[0];
    expect(declarations).toBe(conditions.default.replace(/js$/, "d.ts"));
    expect(conditions.require).toBe(conditions.default.replace(/js$/, "cjs"));
    expect(readdirSync(dist).map((file) => `./dist/${file}`)).toEqual(
      expect.arrayContaining([declarations, conditions.require]),
    );
  }
});
