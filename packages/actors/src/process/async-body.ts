/** A body that is an async function: how its process learns of its end, and what an exit leaves of it. */

import type { Extras } from "./extras.ts";
import type { LocalProcess } from "./local-process.ts";
import { IN_ASYNC_BODY, type Unwinding } from "./unwinding.ts";

interface Process extends LocalProcess {
  flags: number;
  readonly extras: Extras | null;
  readonly unwinding: Unwinding;
  returned(value: unknown): void;
}

export function followBody(process: Process, body: PromiseLike<unknown>): void {
  process.flags |= IN_ASYNC_BODY;
  // Through a real promise, so that a thenable can't report twice, or in the middle of a turn.
  Promise.resolve(body).then(bodyReturned.bind(process), bodyThrew.bind(process));
}

function bodyReturned(this: Process, value: unknown): void {
  bodyEnded(this);
  this.returned(value);
}

function bodyThrew(this: Process, error: unknown): void {
  bodyEnded(this);
  this.end(error);
}

function bodyEnded(process: Process): void {
  process.flags &= ~IN_ASYNC_BODY;
  process.extras?.unwinding?.end();
}

/** At an exit, notes the body or the callback that is still running, which now has to unwind by itself. */
export function leaveAsyncCode(process: Process): void {
  const callback = process.extras?.callback;
  const unwinding = process.flags & IN_ASYNC_BODY || callback?.running ? process.unwinding : null;
  if (unwinding !== null) unwinding.unfinished = process.behaviour?.task() ?? "the body";
  callback?.detach(unwinding);
}
