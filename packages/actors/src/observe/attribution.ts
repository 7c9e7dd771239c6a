/**
 * Works out whose code is running after an `await`, by tagging each promise with the process that made it.
 * That slows every promise in the thread, so it is on only while a trace or the slow-step watch needs it.
 */

import { promiseHooks } from "node:v8";
import { type Process, running } from "../process/process.ts";
import { continuation } from "../report/tap.ts";
import { observe } from "./observers.ts";

/** Hears of each stretch of a process's async code. */
export interface Continuations {
  began?(process: Process): void;
  ended?(): void;
}

const makers = new WeakMap<object, Process>();
const users = new Set<Continuations>();
const continuing = continuation as { process: Process | null };
let stop: (() => void) | null = null;

/** The process whose code this is, as far as can be told. */
export function acting(): Process | null {
  return running.process ?? continuing.process;
}

/** Returns the way to stop. */
export function attribute(user: Continuations): () => void {
  users.add(user);
  stop ??= start();
  return () => {
    if (!users.delete(user) || users.size > 0) return;
    stop?.();
    stop = continuing.process = null;
  };
}

function start(): () => void {
  continuing.process = null;
  const stopHooks = promiseHooks.createHook({
    init(promise) {
      const maker = acting();
      if (maker !== null) makers.set(promise, maker);
    },
    before(promise) {
      const maker = makers.get(promise) ?? null;
      continuing.process = maker;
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
  if (continuing.process === null) return;
  continuing.process = null;
  for (const user of users) user.ended?.();
}
