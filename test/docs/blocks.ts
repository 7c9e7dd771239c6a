/** A fenced block of a Markdown page. */
export interface Block {
  language: string;
  /** The line of the page on which the code starts. */
  line: number;
  code: string;
  /** From a first line such as `// worker.ts`. Such a block is a module for the others, and isn't run. */
  fileName: string | undefined;
  /** From lines such as `console.log(total); // => 3`. */
  expectedOutput: string[];
}

const FENCED = /^( *)(`{3,})(\S*).*\n([\s\S]*?)^ *\2`* *$/gm;

export function extractBlocks(markdown: string, languages = ["ts", "typescript"]): Block[] {
  return [...markdown.matchAll(FENCED)]
    .filter(([, , , language]) => languages.includes(language))
    .map(({ index, 1: indent, 3: language, 4: body = "" }) => {
      const code = body.replace(new RegExp(`^${indent}`, "gm"), "");
      return {
        language,
        line: markdown.slice(0, index).split("\n").length + 1,
        code,
        fileName: /^\/\/ ((?:[\w-]+\/)*[\w.-]+\.ts) *\n/.exec(code)?.[1],
        expectedOutput: [...code.matchAll(/console\.log\(.*\/\/ => (.+)$/gm)].map(([, text = ""]) => text.trim()),
      };
    });
}
