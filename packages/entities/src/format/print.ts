/**
 * The JSON text of a tree. A long text is kept in parts, and the next version's is put together from those that are the
 * same. So a small change to a large state prints a sixteenth of it, or less.
 */

import { quote } from "./text.ts";
import type { Tree, TreeRecord } from "./tree.ts";

/** A shorter text is printed whole. */
const LONG_TEXT = 1024;
const MOST_PARTS = 16;

export interface Printed {
  readonly tree: Tree;
  readonly text: string;
  /** Null if it was printed whole. */
  readonly parts: readonly Part[] | null;
}

/** A run of a container's items. Its text has their keys and commas. A lone item may have parts of its own. */
interface Part {
  readonly keys: readonly string[] | null;
  readonly items: readonly Tree[];
  readonly text: string;
  readonly lone: Printed | null;
}

/** `earlier` is what was last printed in the same place. */
export function print(tree: Tree, earlier: Printed | null): Printed {
  if (earlier !== null && earlier.tree === tree) return earlier;
  if (earlier === null || earlier.text.length < LONG_TEXT || typeof tree !== "object" || tree === null)
    return { tree, text: stringify(tree), parts: null };
  const keys = Array.isArray(tree) ? null : Object.keys(tree);
  const items = keys === null ? (tree as Tree[]) : keys.map((key) => (tree as TreeRecord)[key]);
  // A power of two, so that a list that grows seldom has its parts cut anew.
  let size = 1;
  while (size * MOST_PARTS < items.length) size *= 2;
  const parts: Part[] = [];
  // With `+`, so that V8 copies the parts only once, when the whole text is needed.
  let text = keys === null ? "[" : "{";
  for (let start = 0; start < items.length; start += size) {
    const [end, old] = [Math.min(start + size, items.length), earlier.parts?.[parts.length]];
    const isSame = old !== undefined && isRunOf(old.items, items, start, end) && isRunOf(old.keys, keys, start, end);
    const part = isSame ? old : partOf(keys?.slice(start, end) ?? null, items.slice(start, end), old);
    text += start === 0 ? part.text : `,${part.text}`;
    parts.push(part);
  }
  return { tree, text: text + (keys === null ? "]" : "}"), parts };
}

function isRunOf(run: readonly unknown[] | null, all: readonly unknown[] | null, start: number, end: number): boolean {
  if (run === null || all === null) return run === all;
  if (run.length !== end - start) return false;
  for (let index = 0; index < run.length; index++) if (run[index] !== all[start + index]) return false;
  return true;
}

function partOf(keys: Part["keys"], items: readonly Tree[], old: Part | undefined): Part {
  const lone = items.length === 1 ? print(items[0], old?.lone ?? null) : null;
  if (keys === null) return { keys, items, text: lone?.text ?? stringify(items).slice(1, -1), lone };
  const fields = keys.map((key, index) => `${quote(key)}:${lone?.text ?? stringify(items[index])}`);
  return { keys, items, text: fields.join(), lone };
}

function stringify(tree: Tree): string {
  // Some old libraries give all arrays or objects a `toJSON`, which must have no say in what is stored.
  return "toJSON" in [] ? JSON.stringify(tree, withoutToJson) : JSON.stringify(tree);
}

function withoutToJson(this: TreeRecord, key: string): Tree {
  return this[key];
}
