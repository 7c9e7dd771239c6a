/** Requests to the behaviour itself, which no handler sees. They wait their turn in the mailbox, as in OTP's `sys`. */

import { BeamishError } from "@beamish/actors";
import { type Call, type Cast, isCall } from "@beamish/actors/internal";
import { isUnfinished } from "@beamish/actors/util";
import type { Instance } from "./instance.ts";
import { Snapshot } from "./snapshot.ts";
import { unhandled } from "./unhandled.ts";

const requests = new Map<string, (instance: Instance, payload: never) => unknown>([
  ["getState", (instance) => instance.code.view.read(instance.state as never)],
  ["ping", () => undefined],
  ["replaceState", replaceState],
  ["suspend", (instance) => suspend(instance, true)],
  ["resume", (instance) => suspend(instance, false)],
]);

export function handleSystem(instance: Instance, request: Call | Cast): void {
  const handler = requests.get(request.request);
  if (request.request === "stop") instance.stop(request.payload);
  else if (handler === undefined || !isCall(request)) unhandled(instance.process, request, "no such system request");
  // A caller who has given up must not find the server suspended later.
  else if (request.pending) answer(request, () => handler(instance, request.payload as never));
}

function answer(call: Call, work: () => unknown): void {
  try {
    call.resolve(work());
  } catch (error) {
    call.reject(error);
  }
}

function suspend(instance: Instance, on: boolean): void {
  instance.suspended = on;
}

function replaceState(instance: Instance, replace: (state: unknown) => unknown): unknown {
  const { view, name } = instance.code;
  const where = `replaceState in ${instance.process.describe()}`;
  if (view.write === null) throw new BeamishError("invalid_argument", `${where}: a ${name}'s state is Beamish's own`);
  const state = view.read(instance.state as never);
  const snapshot = new Snapshot([state]);
  try {
    const replacement = checkReplacement(where, state, replace(state));
    if (replacement !== state && isUnfinished(replacement)) {
      throw new BeamishError("invalid_argument", `${where}: the function must not be async, or a generator`);
    }
    view.write(instance as Instance<never>, view.check(where, replacement));
    return replacement;
  } catch (error) {
    snapshot.restore();
    throw error;
  }
}

export function checkReplacement(where: string, state: unknown, replacement: unknown): unknown {
  if (replacement !== undefined || state === undefined) return replacement;
  throw new BeamishError("invalid_argument", `${where}: the function returned undefined, but must return the state`);
}
