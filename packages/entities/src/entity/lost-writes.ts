/** Notices writes to `ctx.state` that can't be kept. They only get a warning, as released programs may make them. */

import { encode } from "../format/encode.ts";
import { LARGEST_SIZE } from "./settings.ts";

type Holder = { state: unknown };

/** Undefined if it can't be stored. */
function textOf(state: unknown): string | undefined {
  try {
    return encode(state, "state", LARGEST_SIZE);
  } catch {
    return undefined;
  }
}

function watch(ctx: Holder, onRead: (state: unknown) => void, onWrite: (isChange: boolean) => void): void {
  let { state } = ctx;
  Reflect.defineProperty(ctx, "state", {
    configurable: true,
    enumerable: true,
    get() {
      onRead(state);
      return state;
    },
    set(next) {
      onWrite(!Object.is(next, state));
      state = next;
    },
  });
}

/** For a `ctx` whose turn is over. */
export function watchLateWrites(ctx: Holder, onWrite: () => void): void {
  let isWatching = true;
  const noteWrite = (isChange: boolean): void => {
    isWatching = !isChange;
    if (isChange) onWrite();
  };
  // Code that has just read the state may be about to change it in place, which it does before the next microtask.
  const noteRead = (state: unknown): void => {
    if (!isWatching || typeof state !== "object") return;
    const before = textOf(state);
    isWatching = false;
    void Promise.resolve().then(() => noteWrite(textOf(state) !== before));
  };
  watch(ctx, noteRead, noteWrite);
}

/** Follows `ctx.state` from a `ctx.delete()` on. */
export class Deletion {
  private readonly state: unknown;
  private readonly text: string | undefined;
  private isAssigned = false;

  constructor(ctx: Holder) {
    this.state = ctx.state;
    this.text = textOf(ctx.state);
    watch(
      ctx,
      () => {},
      () => {
        this.isAssigned = true;
      },
    );
  }

  /** The same object doesn't replace itself, since a wrapper may put it back after every handler. */
  isUndoneBy(state: unknown): boolean {
    return !Object.is(state, this.state) || (this.isAssigned && Object(state) !== state);
  }

  get hasLostWrite(): boolean {
    return this.isAssigned || textOf(this.state) !== this.text;
  }
}
