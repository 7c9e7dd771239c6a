import { AsyncResource } from "node:async_hooks";
import { advance, type Routine, SUSPENDED, unwind } from "../base/routine.ts";
import { SUSPEND_ONCE } from "../base/suspend.ts";
import { log, reasonFields } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import type { ContextStore } from "../types/context.ts";
import type { Steps } from "../types/op.ts";
import { type ContextValues, decodeContext, encodeContext, warnOfContext } from "./context-text.ts";

/** The values that a call's or cast's sender had in the stores that travel with requests. */
export class RequestContext {
  /** How many times in a row it has been stored. */
  readonly hops: number;
  private readonly values: ContextValues;

  constructor(values: ContextValues, hops: number) {
    this.values = values;
    this.hops = hops;
  }

  /** Null if no store with a codec has anything to carry. */
  toText(hops: number): string | null {
    return encodeContext(this.values, hops);
  }

  run<R>(work: () => R): R {
    const enter = this.values.reduce<() => R>(
      (inner, [store, value]) =>
        () =>
          runIn(store, value, inner),
      work,
    );
    // A scope of its own, or on Node 20 an `enterWith` in the work would stay in the one that all processes share.
    const scope = new AsyncResource("BeamishRequest", { requireManualDestroy: true });
    try {
      return scope.runInAsyncScope(enter);
    } finally {
      scope.emitDestroy();
    }
  }

  /** A generator, unlike an async function, takes the context of whoever resumes it, so each step is given it afresh. */
  *drive(job: Routine): Steps<unknown> {
    try {
      for (; ; yield* SUSPEND_ONCE) {
        const step = this.run(() => advance(job));
        if (step !== SUSPENDED) return step.value;
      }
    } finally {
      this.run(() => unwind(job));
    }
  }
}

function runIn<R>(store: ContextStore, value: unknown, work: () => R): R {
  let hasBegun = false;
  try {
    return store.run(value, () => {
      hasBegun = true;
      return work();
    });
  } catch (error) {
    if (hasBegun) throw error;
    warnOfContext("A context store's run threw", error);
    return work();
  }
}

/** From what `toText` gave, on any node and at any time. */
export function restoreContext(text: unknown): RequestContext | null {
  const decoded = text === null || text === undefined ? null : decodeContext(text);
  return decoded === null ? null : new RequestContext(decoded.values, decoded.hops);
}

export function captureContext(): RequestContext | null {
  const stores = thread.settings.context;
  return stores === null ? null : contextOf(stores);
}

function contextOf(stores: readonly ContextStore[]): RequestContext | null {
  try {
    return new RequestContext(
      stores.map((store) => [store, store.getStore()]),
      0,
    );
  } catch (error) {
    log("error", reasonFields(error), "A context store's getStore threw, so a request goes without context");
    return null;
  }
}
