/**
 * A scope in which no `AsyncLocalStorage` has a store.
 *
 * A resource inherits the stores of whoever made it, and Beamish may be first imported in the middle of a request. No
 * runtime has a public way to shed them, so each has its own here.
 */

import { AsyncResource } from "node:async_hooks";

interface DenoCore {
  getAsyncContext?(): unknown;
  setAsyncContext?(context: unknown): void;
}

function newScope(): AsyncResource {
  return new AsyncResource("Beamish", { requireManualDestroy: true });
}

/** Node keeps the stores under these symbols: the first up to Node 22, the second since. */
function scopeOnNode(): AsyncResource {
  const made = newScope();
  for (const key of Object.getOwnPropertySymbols(made)) {
    if (key.description === "kResourceStore" || key.description === "context_frame") Reflect.set(made, key, undefined);
  }
  return made;
}

/** Deno keeps them in a private field, but its core can switch the context. */
function scopeOnDeno(): AsyncResource {
  const deno = Reflect.get(globalThis, "Deno");
  const core: DenoCore | undefined = deno?.[deno.internal]?.core;
  const context = core?.getAsyncContext?.();
  core?.setAsyncContext?.(undefined);
  const made = newScope();
  core?.setAsyncContext?.(context);
  return made;
}

/**
 * Bun can't switch the context, but it gives none to the microtask in which `Promise.race` passes a value on, and that
 * reads the value's `then`. It is queued at import, so it comes before any process's first turn.
 */
function replaceScopeOnBun(): void {
  const value = {};
  const fulfilled = Promise.resolve(value);
  // biome-ignore lint/suspicious/noThenProperty: it is there to be read, and gives no function
  Object.defineProperty(value, "then", {
    get(): undefined {
      state.scope = newScope();
    },
  });
  void Promise.race([fulfilled]);
}

const state = { scope: process.versions.deno === undefined ? scopeOnNode() : scopeOnDeno() };
if (process.versions.bun !== undefined) replaceScopeOnBun();

/** Runs `work` where no `AsyncLocalStorage` has a store, whoever the caller is. */
export function inCleanContext(work: () => void): void {
  state.scope.runInAsyncScope(work);
}
