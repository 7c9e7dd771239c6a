/** Requests to the behaviour itself, which no handler sees. They wait their turn in the mailbox, as in OTP's `sys`. */

import { BeamishError } from "@beamish/actors";
import { type Call, type Cast, isCall } from "@beamish/actors/internal";
import { isUnfinished } from "@beamish/actors/util";
import type { Context } from "./context.ts";
import { Snapshot } from "./snapshot.ts";
import { unhandled } from "./unhandled.ts";

const requests = new Map<string, (ctx: Context, payload: never) => unknown>([
  ["getState", (ctx) => ctx.code.view.read(ctx.state as never)],
  ["replaceState", replaceState],
  ["suspend", (ctx) => suspend(ctx, true)],
  ["resume", (ctx) => suspend(ctx, false)],
]);

export function handleSystem(ctx: Context, request: Call | Cast): void {
  const handler = requests.get(request.request);
  if (request.request === "stop") ctx.stopping = { reason: request.payload };
  else if (handler === undefined || !isCall(request)) unhandled(ctx.process, request, "no such system request");
  // A caller who has given up must not find the server suspended later.
  else if (request.pending) answer(request, () => handler(ctx, request.payload as never));
}

function answer(call: Call, work: () => unknown): void {
  try {
    call.resolve(work());
  } catch (error) {
    call.reject(error);
  }
}

function suspend(ctx: Context, on: boolean): void {
  ctx.suspended = on;
}

function replaceState(ctx: Context, replace: (state: unknown) => unknown): unknown {
  const { view, name } = ctx.code;
  const where = `replaceState in ${ctx.process.describe()}`;
  if (view.write === null) throw new BeamishError("invalid_argument", `${where}: a ${name}'s state is Beamish's own`);
  const state = view.read(ctx.state as never);
  const snapshot = new Snapshot([state]);
  try {
    const replacement = checkReplacement(where, state, replace(state));
    if (replacement !== state && isUnfinished(replacement)) {
      throw new BeamishError("invalid_argument", `${where}: the function must not be async, or a generator`);
    }
    view.write(ctx as Context<never>, view.check(where, replacement));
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
