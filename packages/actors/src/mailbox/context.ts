import { AsyncResource } from "node:async_hooks";

/** An `AsyncLocalStorage`, or anything that reads and sets a value for the present async context as one does. */
export interface ContextStore {
  getStore(): unknown;
  run<R>(value: unknown, work: () => R): R;
}

/** The values that a call's or cast's sender had. */
export type RequestContext = readonly (readonly [ContextStore, unknown])[];

/** The stores that travel with requests. Null while there are none. */
export const carried: { stores: readonly ContextStore[] | null } = { stores: null };

export function captureContext(): RequestContext | null {
  return carried.stores === null ? null : capture(carried.stores);
}

function capture(stores: readonly ContextStore[]): RequestContext {
  return stores.map((store) => [store, store.getStore()]);
}

export function withinContext<R>(context: RequestContext, work: () => R): R {
  const enter = context.reduce<() => R>(
    (inner, [store, value]) =>
      () =>
        store.run(value, inner),
    work,
  );
  // A scope of its own, or on Node 20 an `enterWith` in the work would stay in the one that all processes share.
  return new AsyncResource("BeamishRequest", { requireManualDestroy: true }).runInAsyncScope(enter);
}
