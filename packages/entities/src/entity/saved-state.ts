import { preview } from "@beamish/actors/util";
import { decode } from "../format/decode.ts";
import type { Printed } from "../format/print.ts";
import { copyOf } from "../format/tree.ts";
import type { StateRow } from "../store/store.ts";

export function decodeRow(text: unknown, version: number): unknown {
  if (!Number.isInteger(version)) throw new SyntaxError(`its version is ${preview(version, 40)}`);
  if (typeof text !== "string") throw new SyntaxError("it isn't text");
  return decode(text);
}

/**
 * An entity's state between turns. Each turn gets a copy of its own. So a turn that fails has nothing
 * to undo, a reply that waits for its commit can't be changed by a later turn, and an entity behaves the same whether
 * or not it has been unloaded in between.
 */
export class SavedState {
  /** Undefined until `init` has run, for a key that has no row. */
  text: string | undefined = undefined;
  /** The same with its tree, once a turn has made that. */
  printed: Printed | null = null;
  version = 0;
  /** Whether the store has this, or is about to. */
  isStored = false;

  /** Of its text. A damaged row may have none. */
  get size(): number {
    return this.text?.length ?? 0;
  }

  load(row: StateRow | undefined): void {
    if (row !== undefined) this.set(row, true);
  }

  set({ state, version }: StateRow, isStored: boolean): void {
    this.text = state;
    this.printed = null;
    this.version = version;
    this.isStored = isStored;
  }

  /** For the tree of the present text. It keeps one copy of that text, which the committed row may share. */
  keepTree(printed: Printed): void {
    if (printed !== this.printed)
      this.printed = { tree: printed.tree, text: this.text as string, parts: printed.parts };
  }

  forget(): void {
    this.text = undefined;
    this.printed = null;
    this.isStored = false;
  }

  equals({ state, version }: StateRow): boolean {
    return state === this.text && version === this.version;
  }

  /** Throws if the row is damaged. */
  decode(): unknown {
    return this.printed !== null ? copyOf(this.printed.tree) : decodeRow(this.text, this.version);
  }

  /** For onlookers. Undefined unless there is a sound state of this version. */
  peek(version: number | undefined): unknown {
    try {
      return this.version === version ? this.decode() : undefined;
    } catch {
      return undefined;
    }
  }
}
