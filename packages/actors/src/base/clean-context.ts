import { AsyncResource } from "node:async_hooks";

const scope = new AsyncResource("Beamish", { requireManualDestroy: true });

// A resource inherits the stores of whoever made it, and Beamish may be first imported in the middle of a request.
// Node has no public way to shed them. It keeps them under these symbols: the first up to Node 22, the second since.
for (const key of Object.getOwnPropertySymbols(scope)) {
  if (key.description === "kResourceStore" || key.description === "context_frame") Reflect.set(scope, key, undefined);
}

/** Runs `work` where no `AsyncLocalStorage` has a store, whoever the caller is. */
export function inCleanContext(work: () => void): void {
  scope.runInAsyncScope(work);
}
