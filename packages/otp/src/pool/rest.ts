/**
 * A worker is _at rest_ when it has no mail, no callback under way, and owes no reply that it deferred during the loan.
 * A job may leave it busy, hung, or about to crash on a cast, and the next job must not inherit that.
 */

import { type Call, type Process, systemCall } from "@beamish/actors/internal";
import { instanceOf } from "../server/server.ts";

/** It is told what the worker is still doing, if the time ran out. */
type Proceed = (activity?: string) => void;

const OWING = "owing a deferred reply";
const NONE: readonly Call[] = [];
/** For a worker with no shutdown time. Neither a kill nor the next loan would end the work behind its replies. */
const REPLY_MS = 5000;

/** From the first time that this is asked, a reply stays owed although its caller has given up. */
export function repliesOwedBy(worker: Process): readonly Call[] {
  const owed = instanceOf(worker)?.followReplies(Infinity);
  return owed?.hasDeferred ? owed.calls : NONE;
}

/** Runs `proceed` once the worker is at rest or gone, or else after `ms`. */
export function whenAtRest(worker: Process, owedBefore: readonly Call[], ms: number, proceed: Proceed): void {
  const isBusy = worker.activity() !== undefined || worker.mailbox.size > 0;
  if (!worker.alive || worker.behaviour === null || !isBusy) {
    whenAnswered(worker, owedBefore, ms || REPLY_MS, proceed);
    return;
  }
  const { clock } = worker.runtime;
  const deadline = clock.now() + ms;
  const ping = systemCall(worker, "ping", undefined, ms);
  ping.onSettled(() => {
    if (ping.fulfilled)
      whenAnswered(worker, owedBefore, ms === 0 ? REPLY_MS : Math.max(deadline - clock.now(), 0), proceed);
    else proceed(worker.alive ? (worker.activity() ?? "busy") : undefined);
  });
}

function whenAnswered(worker: Process, owedBefore: readonly Call[], ms: number, proceed: Proceed): void {
  const owed = repliesOwedBy(worker);
  const calls = owed.length === 0 ? null : new Set(owed);
  for (const call of owedBefore) calls?.delete(call);
  if (!calls?.size) proceed();
  else instanceOf(worker)?.owed?.waitFor(calls, ms, (isLate) => proceed(isLate ? OWING : undefined), true);
}
