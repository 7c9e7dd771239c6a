/**
 * Works out whose code is running after an `await`, by tagging each promise with the process that made it.
 * That slows every promise in the thread, so it is on only while `debug`, a trace or the slow-step watch needs it.
 */

import v8 from "node:v8";
import type { Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import { observe } from "./observers.ts";

/** Hears of each stretch of a process's async code. */
export interface Continuations {
  began?(process: Process): void;
  ended?(): void;
}

/**
 * Whether this runtime has promise hooks. Bun has only stubs that throw. They aren't tried out, because V8 leaves its
 * fastest path for promises for good once a hook has been set.
 */
const canFollowAwaits: boolean = v8.promiseHooks !== undefined && process.versions.bun === undefined;

const makers = new WeakMap<object, Process>();
const users = thread.attribution.users as Set<Continuations>;

/** The process whose code this is, as far as can be told. */
export function acting(): Process | null {
  return (thread.running ?? thread.continuing) as Process | null;
}

/** Returns the way to stop. It does nothing where awaits can't be followed. */
export function attribute(user: Continuations): () => void {
  if (!canFollowAwaits) return () => {};
  users.add(user);
  thread.attribution.stop ??= start();
  return () => {
    if (!users.delete(user) || users.size > 0) return;
    thread.attribution.stop?.();
    thread.attribution.stop = thread.continuing = null;
  };
}

function start(): () => void {
  thread.continuing = null;
  const stopHooks = v8.promiseHooks.createHook({
    init(promise) {
      const maker = acting();
      if (maker !== null) makers.set(promise, maker);
    },
    before(promise) {
      const maker = makers.get(promise) ?? null;
      thread.continuing = maker;
      if (maker !== null) for (const user of users) user.began?.(maker);
    },
    after: endContinuation,
  });
  // The scheduler wakes through a promise too, and what it then runs isn't the work of whoever woke it.
  const stopObserving = observe({ turnBegan: endContinuation });
  return () => {
    stopHooks();
    stopObserving();
  };
}

function endContinuation(): void {
  if (thread.continuing === null) return;
  thread.continuing = null;
  for (const user of users) user.ended?.();
}
