import { readdirSync, readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { describe, expect, test } from "vitest";
import { constantBindings } from "../../scripts/constant-bindings.ts";

const dist = new URL("../../dist/", import.meta.url);
const read = (file: string) => readFileSync(new URL(file, dist), "utf8");
const chunks = readdirSync(dist).filter((file) => /^(?!cli|reload-hooks).*\.js$/.test(file));

describe("the rewrite", () => {
  test("turns classes, imports from other chunks and exports into constants, and leaves the rest", () => {
    const { code } = constantBindings(
      [
        'import { inspect } from "node:util";',
        'import { a, b as c } from "./other.js";',
        "var Box = class {};",
        "var count = 0;",
        "export { Box, Box as Crate, c as d };",
      ].join("\n"),
    );
    expect(code.split("\n")).toEqual([
      'import { inspect } from "node:util";',
      'import { a as a$import, b as c$import } from "./other.js";',
      "const a = a$import, c = c$import;",
      "const Box = class {};",
      "var count = 0;",
      "const Box$export = Box, c$export = c;",
      "export { Box$export as Box, Box$export as Crate, c$export as d };",
    ]);
  });

  test.each(["let count = 0;", "let count;", "var count = 0;"])("refuses to export a copy of `%s`", (declaration) => {
    expect(() => constantBindings(`${declaration}\nexport { count as total };`)).toThrow(/variable count is exported/);
  });
});

describe("the build", () => {
  // The rewrite matches the bundler's way of printing, so a new bundler could turn it off unnoticed.
  test("has no class, import or export left that the rewrite should have changed", () => {
    expect(chunks).toContain("actors-core.js");
    const missed =
      /^(var .*\bclass\b|import (?!\{.*\$import \}).* from "\.\/|import \{$|export (?!\{\}|\{.*\$export as )).*/gm;
    expect(chunks.flatMap((file) => read(file).match(missed) ?? [])).toEqual([]);
  });

  test("has no cycle of chunks, in which a copy could be taken too early", () => {
    const visit = (file: string, path: string[]): void => {
      expect(path).not.toContain(file);
      for (const [, next] of read(file).matchAll(/^import .*"\.\/(.+)";$/gm)) visit(next, [...path, file]);
    };
    for (const file of chunks) visit(file, []);
  });

  test.each(["actors-core.js", "otp-core.js", "testing.js", "cluster.js", "actors-core.cjs"])(
    "maps the name of each function and class in %s to its place in the source",
    (file) => {
      expect(read(file)).toContain(`//# sourceMappingURL=${file}.map`);
      const payload = JSON.parse(read(`${file}.map`));
      const map = new SourceMap(payload);
      const names = read(file)
        .split("\n")
        .flatMap((text, line) => {
          // A `$` marks a name that the bundler has changed.
          const [, keyword, name] = /^(function |(?:const|var) (?=\w+ = class ))(\w+)[ (]/.exec(text) ?? [];
          return name === undefined ? [] : [{ name, line, column: keyword.length }];
        });
      expect(names.length).toBeGreaterThan(10);
      const found = names.map(({ name, line, column }) => {
        const { originalSource, originalLine, originalColumn } = map.findEntry(line, column);
        const source = payload.sourcesContent[payload.sources.indexOf(originalSource)];
        return source.split("\n")[originalLine].slice(originalColumn, originalColumn + name.length);
      });
      expect(found).toEqual(names.map(({ name }) => name));
    },
  );
});
