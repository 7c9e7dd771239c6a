/**
 * A _tree_ is a value as its stored JSON has it: plain data, with a `Tagged` for whatever JSON lacks. Nothing changes a
 * tree, and users never get hold of one, so two versions of a state can share the parts that are the same.
 *
 * Copying a tree takes a quarter of the time of parsing its text.
 */

import { reviveTagged, TAG } from "./decode.ts";

export type Tree = unknown;
export type TreeRecord = Record<string, Tree>;

export class Tagged {
  readonly [TAG]: string;
  readonly value: Tree;
  /** A date's, which spares parsing and printing it. JSON leaves it out. */
  readonly #time: number | undefined;

  constructor(kind: string, value: Tree, time?: number) {
    this[TAG] = kind;
    this.value = value;
    this.#time = time;
  }

  get time(): number | undefined {
    return this.#time;
  }
}

const isOwn = Object.prototype.hasOwnProperty;

/** The value, as `decode` would give it from the tree's text. */
export function copyOf(tree: Tree): unknown {
  return typeof tree === "object" && tree !== null ? copyObject(tree) : tree;
}

function copyObject(tree: object): unknown {
  if (Array.isArray(tree)) {
    const copy = tree.slice();
    for (let index = 0; index < copy.length; index++) {
      const item = copy[index];
      if (typeof item === "object" && item !== null) copy[index] = copyObject(item);
    }
    return copy;
  }
  if (tree instanceof Tagged)
    return tree.time === undefined ? reviveTagged(tree[TAG], tree.value, copyOf) : new Date(tree.time);
  const copy: TreeRecord = {};
  // V8 makes this pair of `for…in` and `hasOwnProperty` the quickest way through an object's own keys.
  for (const key in tree) if (isOwn.call(tree, key)) put(copy, key, copyOf((tree as TreeRecord)[key]));
  return copy;
}

/** As an assignment, but `__proto__` is a key like any other. */
export function put(record: TreeRecord, key: string, value: unknown): void {
  if (key !== "__proto__") record[key] = value;
  else Object.defineProperty(record, key, { value, writable: true, enumerable: true, configurable: true });
}
