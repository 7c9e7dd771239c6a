import MagicString, { type SourceMap } from "magic-string";

/**
 * Rewrites a bundled chunk so that V8 can treat its top-level names as constants.
 *
 * V8 folds a module's own `const`s into optimised code, but loads a `var`, an import or an export afresh at each use,
 * and then has to compare and call it generically. The bundler declares classes with `var`, and the kernel's hottest
 * names are shared between layers. This is sound as long as the chunks import no cycle, which a test checks, and export
 * no variable, which fails the build.
 */
export function constantBindings(code: string): { code: string; map: SourceMap } {
  const text = new MagicString(code);
  for (const { index } of code.matchAll(/^var [\w$]+ = class\b/gm)) text.update(index, index + "var".length, "const");
  text.replace(/^import \{ (.+) \} from ("\.\/[^"]+");$/gm, (_line, list: string, source: string) => {
    const names = pairsIn(list);
    const imports = names.map(([imported, local]) => `${imported} as ${local}$import`);
    const copies = names.map(([, local]) => `${local} = ${local}$import`);
    return `import { ${imports.join(", ")} } from ${source};\nconst ${copies.join(", ")};`;
  });
  text.replace(/^export \{ (.+) \};$/gm, (_line, list: string) => {
    const names = pairsIn(list);
    for (const [local] of names) assertConstant(code, local);
    const copies = new Set(names.map(([local]) => `${local}$export = ${local}`));
    const exports = names.map(([local, exported]) => `${local}$export as ${exported}`);
    return `const ${[...copies].join(", ")};\nexport { ${exports.join(", ")} };`;
  });
  return { code: text.toString(), map: text.generateMap({ hires: "boundary" }) };
}

/** Importers get a copy of each export, so they would never see a later assignment. */
function assertConstant(code: string, name: string): void {
  const variables = code.matchAll(/^(?:let|var) ([\w$]+)(?![\w$]| = class\b)/gm);
  if (![...variables].some(([, declared]) => declared === name)) return;
  throw new Error(`The variable ${name} is exported from a chunk. Export a constant, or a function that reads it.`);
}

/** `a, b as c` is `[a, a], [b, c]`. */
function pairsIn(list: string): [string, string][] {
  return list.split(", ").map((specifier) => {
    const [first = "", second = first] = specifier.split(" as ");
    return [first, second];
  });
}
