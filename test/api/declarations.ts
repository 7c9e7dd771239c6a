import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";

export const root = new URL("../../", import.meta.url);
const { exports } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));

/** The package's entry points, each with the path of its built declarations. */
export const entries = Object.entries<{ default?: string }>(exports)
  .filter(([, conditions]) => conditions.default !== undefined)
  .map(([subpath, { default: file }]) => ({
    name: file.match(/(\w+)\.js$/)[1],
    specifier: `beamish${subpath.slice(1)}`,
    types: fileURLToPath(new URL(file.replace(/js$/, "d.ts"), root)),
  }));

export interface Hover {
  /** As `Self.monitor`. Overloads and the members of a union share one. */
  readonly path: string;
  readonly node: ts.Node;
  readonly text: string;
  readonly examples: readonly string[];
}

export function parse(path: string, text = readFileSync(path, "utf8")): ts.SourceFile {
  return ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
}

/** Every declaration, member and overload in a file, exported or not, with the comment that an editor shows for it. */
export function hoversIn(file: ts.SourceFile): Hover[] {
  const hovers: Hover[] = [];
  function visit(node: ts.Node, parents: string[]): void {
    const name = nameOf(node);
    const names = name === undefined ? parents : [...parents, name];
    if (name !== undefined) {
      const doc = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
      const examples = (doc?.tags ?? []).filter((tag) => tag.tagName.text === "example");
      hovers.push({ path: names.join("."), node, text: textOf(doc), examples: examples.map(textOf) });
    }
    ts.forEachChild(node, (child) => visit(child, names));
  }
  visit(file, []);
  return hovers;
}

function nameOf(node: ts.Node): string | undefined {
  if (ts.isConstructorDeclaration(node)) return "constructor";
  if (ts.isTypeElement(node) || ts.isClassElement(node)) return node.name?.getText() ?? "(signature)";
  const isNamed =
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isClassDeclaration(node) ||
    ts.isFunctionDeclaration(node) ||
    ts.isVariableDeclaration(node);
  return isNamed ? node.name.getText() : undefined;
}

function textOf(doc: ts.JSDoc | ts.JSDocTag | undefined): string {
  return ts.getTextOfJSDocComment(doc?.comment)?.trim() ?? "";
}
