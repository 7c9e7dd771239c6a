import ts from "typescript";
import { describe, expect, test } from "vitest";
import { entries } from "./declarations.ts";

const program = ts.createProgram(
  entries.map(({ types }) => types),
  { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] },
);
const checker = program.getTypeChecker();

describe.each(entries)("the exports of $name", ({ name, types }) => {
  const file = program.getSourceFile(types);

  test("are those in the checked-in report; after a deliberate change, run `npx vitest run test/api -u`", async () => {
    const report = ts.createPrinter({ removeComments: true }).printFile(file);
    await expect(
      report.replace(
        /^(export \{) (.*) (\};)$/m,
        (_line, open, list, close) => `${open}\n    ${list.split(", ").join(",\n    ")}\n${close}`,
      ),
    ).toMatchFileSnapshot(`${name}.api.txt`);
  });

  test("each have a doc comment", () => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(file));
    const undocumented = symbols.filter((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      return target.getDocumentationComment(checker).length === 0;
    });
    expect(symbols.length).toBeGreaterThan(0);
    expect(undocumented.map((symbol) => symbol.name)).toEqual([]);
  });

  test("hold no `any`", () => {
    const lines = [];
    const visit = (node) => {
      if (node.kind === ts.SyntaxKind.AnyKeyword) lines.push(node.parent.getText());
      ts.forEachChild(node, visit);
    };
    visit(file);
    expect(lines).toEqual([]);
  });
});
