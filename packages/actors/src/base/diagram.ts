import { checkChoice } from "../base/check.ts";
import { printable } from "../base/preview.ts";

/** Plain text for a terminal, or the source of a Mermaid diagram. */
export type Format = "text" | "mermaid";

export function checkFormat(what: string, format: unknown): Format {
  return checkChoice(what, format, ["text", "mermaid"]);
}

/** Mermaid's syntax differs from diagram to diagram, and takes HTML, so all but letters and digits become entities. */
export function mermaidText(text: string): string {
  return printable(text).replace(/[^\p{L}\p{N} .,]/gu, (character) => `#${character.codePointAt(0)};`);
}
