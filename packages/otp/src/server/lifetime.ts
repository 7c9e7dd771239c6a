/** A server's beginning and its end: `init`, a callback that throws, and `terminate`. */

import type { Steps } from "@beamish/actors";
import { isCall, isLocal, NOTHING, outcomeOf } from "@beamish/actors/internal";
import { conclude } from "./conclude.ts";
import { newContext } from "./context.ts";
import type { Instance } from "./instance.ts";
import type { Ending } from "./phase.ts";

/** Hears how `init` goes. If it fails, the process exits. */
export interface Starter {
  beginning(): void;
  started(): void;
}

export function* init(instance: Instance, arg: unknown, starter: Starter): Steps {
  const { process } = instance;
  starter.beginning();
  try {
    instance.state = yield* outcomeOf(process, instance.code.init(arg as never, newContext(instance)));
    conclude(instance, undefined);
  } catch (error) {
    const { reason, thrown } = endingFor(instance, error);
    // The starter hears of a failed start from the start itself, so the link mustn't kill it too.
    process.unlinkParent();
    process.end(reason, thrown);
    return;
  }
  instance.hasState = true;
  starter.started();
}

export function callbackThrew(instance: Instance, error: unknown): void {
  const { message, process } = instance;
  const ending = endingFor(instance, error);
  instance.endCallback();
  instance.failure = null;
  // A handler that passed `ctx.signal` on throws when its caller gives up, and that is no fault of the server's.
  if (ending.thrown === undefined && process.alive && isCall(message) && message.hasAborted(error)) {
    instance.owed?.forget(message);
    instance.message = NOTHING;
  } else instance.phase = ending;
}

function endingFor({ stopping }: Instance, error: unknown): Ending {
  return stopping?.thrown === undefined ? { name: "stopping", reason: error } : stopping;
}

export function* terminate(instance: Instance, { reason, thrown }: Ending): Steps {
  const { process } = instance;
  instance.phase = { name: "terminating", reason };
  instance.idleTimer?.reset();
  try {
    yield* outcomeOf(process, instance.code.terminate?.(newContext(instance), reason as never));
  } catch (error) {
    process.end(error);
  }
  const { parent } = process;
  // The parent's crash was logged as the parent's.
  if (isLocal(parent) && !parent.alive && Object.is(parent.reason, reason)) process.endQuietly(reason);
  else process.end(reason, thrown);
}
