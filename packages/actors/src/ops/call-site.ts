import type { Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import type { Operation } from "./operation.ts";

/** Where a call was made, and by whose code. It is recorded only while `debug` is on, as a stack takes microseconds. */
export class CallSite {
  /** Also after an `await`. It only explains: a callback can inherit a process that isn't waiting for it. */
  readonly process = (thread.running ?? thread.continuing) as Process | null;
  private readonly trace: { stack?: string } = {};

  constructor(call: Operation<unknown>, above: abstract new (...args: never) => unknown) {
    Error.captureStackTrace(this.trace, above);
    if (this.process === null) return;
    const extras = this.process.ensureExtras();
    extras.calls ??= new Set();
    const { calls } = extras;
    calls.add(call);
    call.onRelease(() => calls.delete(call));
  }

  restack(error: Error): void {
    const frames = String(this.trace.stack).split("\n").slice(1);
    error.stack = [String(error), ...frames].join("\n");
  }
}
