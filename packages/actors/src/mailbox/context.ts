import { AsyncResource } from "node:async_hooks";
import { advance, type Routine, SUSPENDED, unwind } from "../base/routine.ts";
import { SUSPEND_ONCE } from "../base/suspend.ts";
import { log, reasonFields } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import type { ContextStore } from "../types/context.ts";
import type { Steps } from "../types/op.ts";

/** The values that a call's or cast's sender had in the stores that travel with requests. */
export class RequestContext {
  private readonly values: readonly (readonly [ContextStore, unknown])[];

  constructor(stores: readonly ContextStore[]) {
    this.values = stores.map((store) => [store, store.getStore()]);
  }

  run<R>(work: () => R): R {
    const enter = this.values.reduce<() => R>(
      (inner, [store, value]) =>
        () =>
          store.run(value, inner),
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

export function captureContext(): RequestContext | null {
  const stores = thread.settings.context;
  return stores === null ? null : contextOf(stores);
}

function contextOf(stores: readonly ContextStore[]): RequestContext | null {
  try {
    return new RequestContext(stores);
  } catch (error) {
    log("error", reasonFields(error), "A context store's getStore threw, so a request goes without context");
    return null;
  }
}
