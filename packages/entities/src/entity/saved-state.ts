import { preview } from "@beamish/actors/util";
import { decode } from "../format/decode.ts";
import type { StateRow } from "../store/store.ts";

export function decodeRow(text: unknown, version: number): unknown {
  if (!Number.isInteger(version)) throw new SyntaxError(`its version is ${preview(version, 40)}`);
  if (typeof text !== "string") throw new SyntaxError("it isn't text");
  return decode(text);
}

/**
 * An entity's state between turns, as its text. Each turn decodes a copy of its own. So a turn that fails has nothing
 * to undo, a reply that waits for its commit can't be changed by a later turn, and an entity behaves the same whether
 * or not it has been unloaded in between.
 */
export class SavedState {
  /** Undefined until `init` has run, for a key that has no row. */
  text: string | undefined = undefined;
  version = 0;
  /** Whether the store has this, or is about to. */
  isStored = false;

  load(row: StateRow | undefined): void {
    if (row !== undefined) this.set(row, true);
  }

  set({ state, version }: StateRow, isStored: boolean): void {
    this.text = state;
    this.version = version;
    this.isStored = isStored;
  }

  forget(): void {
    this.text = undefined;
    this.isStored = false;
  }

  equals({ state, version }: StateRow): boolean {
    return state === this.text && version === this.version;
  }

  /** Throws if the row is damaged. */
  decode(): unknown {
    return decodeRow(this.text, this.version);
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
