import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const registerTsx = new URL("register-tsx.js", import.meta.url).href;

/** A user's settings, with no `paths`: within the package, `beamish` resolves through `exports` to the build. */
const compilerOptions = {
  target: "es2023",
  lib: ["es2023", "esnext.disposable"],
  module: "nodenext",
  types: ["node"],
  strict: true,
  verbatimModuleSyntax: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

/** A folder inside the package, with those settings. */
export function newScratch(): string {
  mkdirSync(join(root, ".cache"), { recursive: true });
  const scratch = mkdtempSync(join(root, ".cache", "docs-"));
  writeFileSync(join(scratch, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  return scratch;
}

/** Compiles the files together, and gives the way to get each one's errors. */
export function compile(paths: string[]): (label: string, path: string) => string[] {
  const program = ts.createProgram(paths, ts.convertCompilerOptionsFromJson(compilerOptions, root).options);
  return (label, path) =>
    ts.getPreEmitDiagnostics(program, program.getSourceFile(path)).map(({ file, start = 0, messageText }) => {
      const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
      return `${label}:${line}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
    });
}
