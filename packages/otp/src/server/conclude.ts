/** What becomes of a callback's result: a reply, a refusal, or nothing yet. */

import type { BeamishError } from "@beamish/actors";
import { isCall } from "@beamish/actors/internal";
import { warnOfFailure, warnOfUnreturnedFailure } from "./crash-report.ts";
import type { Instance } from "./instance.ts";
import { Deferred, OwnRefusal, Refusal } from "./reply.ts";

export function conclude(instance: Instance, result: unknown): void {
  const { message, process, stopping } = instance;
  // A callback that caught its own exit, or was killed as it ran, must not reply.
  if (stopping?.thrown !== undefined) throw stopping.thrown;
  if (!process.alive) throw process.reason;
  instance.endCallback();
  if (instance.failure !== null) checkFailureUsed(instance, instance.failure, result);
  if (typeof result === "object" && (result instanceof Refusal || result instanceof Deferred)) {
    if (result instanceof Refusal) refuse(instance, result);
  } else if (isCall(message) && !(result === undefined && message.deferred)) message.resolve(result);
}

function refuse({ message, process }: Instance, refusal: Refusal): void {
  if (!isCall(message)) warnOfFailure(process, refusal.error);
  else if (refusal instanceof OwnRefusal) message.fail(refusal.error as BeamishError);
  else message.reject(refusal.error);
}

function checkFailureUsed(instance: Instance, failure: Refusal, result: unknown): void {
  const { message } = instance;
  instance.failure = null;
  // With the reply deferred, the failure may be meant for later.
  if (failure.used || result instanceof Refusal || (isCall(message) && message.deferred && message.pending)) return;
  warnOfUnreturnedFailure(instance.process, instance.task, failure.error);
}
