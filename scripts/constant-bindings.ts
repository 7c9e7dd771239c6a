/**
 * Rewrites a bundled chunk so that V8 can treat its top-level names as constants.
 *
 * V8 folds a module's own `const`s into optimised code, but loads a `var`, an import or an export afresh at each use,
 * and then has to compare and call it generically. The bundler declares classes with `var`, and the kernel's hottest
 * names are shared between layers. This is sound as long as the layers import no cycle and export no `let`.
 */
export function constantBindings(code: string): string {
  return code
    .replace(/^var ([\w$]+) = class\b/gm, "const $1 = class")
    .replace(/^import \{ (.+) \} from ("\.\/[^"]+");$/gm, (_line, list: string, source: string) => {
      const names = pairsIn(list);
      const imports = names.map(([imported, local]) => `${imported} as ${local}$import`);
      const copies = names.map(([, local]) => `${local} = ${local}$import`);
      return `import { ${imports.join(", ")} } from ${source};\nconst ${copies.join(", ")};`;
    })
    .replace(/^export \{ (.+) \};$/gm, (_line, list: string) => {
      const names = pairsIn(list);
      const copies = new Set(names.map(([local]) => `${local}$export = ${local}`));
      const exports = names.map(([local, exported]) => `${local}$export as ${exported}`);
      return `const ${[...copies].join(", ")};\nexport { ${exports.join(", ")} };`;
    });
}

/** `a, b as c` is `[a, a], [b, c]`. */
function pairsIn(list: string): [string, string][] {
  return list.split(", ").map((specifier) => {
    const [first = "", second = first] = specifier.split(" as ");
    return [first, second];
  });
}
