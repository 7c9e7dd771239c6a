import { type Call, deferredCalls, type ExitHook, type Process } from "@beamish/actors/internal";
import { Recent } from "@beamish/actors/util";

/** A server may drop a call without a word once its caller has given up, and those would pile up for ever. */
const LONGEST_MEMORY_MS = 60_000;

/**
 * The replies that a server has deferred and has yet to give. One is owed even when its caller has given up, which
 * makes it _late_: the work behind it goes on, and the slowest work is the likeliest to be late.
 */
export class OwedReplies {
  /** Whether any reply has been deferred since it began to follow them. */
  hasDeferred = false;
  private readonly process: Process;
  private readonly late: Recent<Call>;
  private readonly listeners = new Set<(given: Call) => void>();

  constructor(process: Process, memoryMs: number) {
    this.process = process;
    this.late = new Recent(Math.min(memoryMs, LONGEST_MEMORY_MS), () => process.runtime.clock.now());
  }

  get calls(): Call[] {
    return [...deferredCalls(this.process), ...this.late.keys()];
  }

  /** Begins to follow a call that has been deferred. Returns what to run when its reply is given. */
  follow(call: Call): () => void {
    this.hasDeferred = true;
    call.onRelease(() => call.failed && !this.late.holds(call) && this.late.add(call));
    return () => this.forget(call);
  }

  forget(call: Call): void {
    if (this.late.delete(call)) for (const listener of this.listeners) listener(call);
  }

  /**
   * Takes each of `calls` out of the set as it is answered. `proceed` runs after the last, after `ms`, or at the exit.
   * With `trustsSignals`, a handler that took a call's signal is believed to drop the work when that aborts.
   */
  waitFor(calls: Set<Call>, ms: number, proceed: (hasTimedOut: boolean) => void, trustsSignals = false): void {
    const { process, listeners } = this;
    const end = (hasTimedOut: boolean): void => {
      if (!listeners.delete(answered)) return;
      timer.cancel();
      process.unwatch(hook);
      proceed(hasTimedOut);
    };
    const answered = (call: Call): unknown => calls.delete(call) && calls.size === 0 && end(false);
    const timer = process.after(ms, () => end(true));
    const hook: ExitHook = { onExit: () => end(false) };
    listeners.add(answered);
    process.watch(hook);
    const isOwed = (call: Call): boolean => this.late.holds(call) && !(trustsSignals && call.isCalledOff);
    for (const call of calls) call.onRelease(() => isOwed(call) || answered(call));
  }
}
