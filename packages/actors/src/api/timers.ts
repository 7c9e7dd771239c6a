import { checkBoolean, checkDelay, checkDuration, checkOptions, invalid } from "../base/check.ts";
import { Printable } from "../base/printable.ts";
import { RealDate } from "../base/real-time.ts";
import { RemotePeer } from "../ops/dispatch.ts";
import { currentRuntime, realScheduler } from "../process/current.ts";
import { dropUnsent } from "../process/dead-letter.ts";
import { checkAddress, resolve } from "../process/names.ts";
import { deliverOrDrop } from "../process/overflow.ts";
import type { ExitHook } from "../process/peer.ts";
import { isLocal, Process } from "../process/process.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Address } from "../types/address.ts";
import type { Timer } from "../types/timer.ts";

/** Milliseconds since 1970, as `Date.now()` gives. In a simulation it is the virtual time, which begins at 0. */
export function now(): number {
  const { scheduler, clock } = currentRuntime();
  return scheduler === realScheduler ? Date.now() : clock.now();
}

/** As `now`, but a test's fake timers neither stop nor move it. Whatever Beamish itself makes due goes by this. */
export function wallTime(): number {
  const { scheduler, clock } = currentRuntime();
  return scheduler === realScheduler ? RealDate.now() : clock.now();
}

/**
 * Sends a message after `ms` milliseconds. A name is looked up then. A timer for a pid ends when that process exits.
 * Throws `invalid_argument` if `ms` is `NaN`.
 *
 * @example
 * spawn(async (self: Self<string>) => {
 *   sendAfter(100, self, "wake up");
 *   console.log(await self.receive());
 * });
 */
export function sendAfter<M>(ms: number, to: Address<M>, message: NoInfer<M>): Timer {
  return new MessageTimer(checkDelay("sendAfter: ms", ms), "once", checkAddress("sendAfter", to), message);
}

/**
 * As {@link sendAfter}, again and again, without drift. Ticks that were missed while the thread was held are skipped.
 * With `coalesce`, so is one that finds the last still in the mailbox, which keeps a slow receiver from falling behind.
 */
export function sendEvery<M>(
  ms: number,
  to: Address<M>,
  message: NoInfer<M>,
  options: {
    /**
     * Skips a tick while the last is still in the mailbox. Off by default. The receiver must be on this node.
     */
    readonly coalesce?: boolean | undefined;
  } = {},
): Timer {
  if (checkDuration("sendEvery: ms", ms) === 0) throw invalid("sendEvery: ms", "more than 0", ms);
  checkOptions("sendEvery", options, ["coalesce"]);
  const coalesces = checkBoolean("sendEvery: coalesce", options.coalesce ?? false);
  const address = checkAddress("sendEvery", to);
  if (coalesces && (address instanceof RemotePeer || "node" in Object(address))) {
    throw invalid("sendEvery: with coalesce, the address", "on this node, where its mailbox can be seen", to);
  }
  return new MessageTimer(ms, coalesces ? "coalescing" : "repeating", address, message);
}

type Mode = "once" | "repeating" | "coalescing";

/** What no local process's exit will end, such as a timer for a name. */
export const cancelledAtShutdown = (): Set<{ cancel(): void }> => new Set();

class MessageTimer extends Printable implements Timer, ExitHook {
  // Truly private, so that a state that holds a timer can be cloned and compared without the runtime behind it.
  readonly #runtime = currentRuntime();
  private readonly ms: number;
  private readonly mode: Mode;
  #to: unknown;
  #message: unknown;
  #alarm: Alarm | null;

  constructor(ms: number, mode: Mode, to: unknown, message: unknown) {
    super();
    this.ms = ms;
    this.mode = mode;
    this.#to = to;
    this.#message = message;
    this.#alarm = this.#runtime.timers.after(ms, () => this.fire());
    if (!(to instanceof Process)) this.#runtime.local(cancelledAtShutdown).add(this);
    if (to instanceof Process || to instanceof RemotePeer) to.watch(this);
  }

  cancel(): boolean {
    if (this.#alarm === null) return false;
    this.#runtime.timers.cancel(this.#alarm);
    const to = this.#to;
    this.#alarm = this.#to = this.#message = null;
    if (!(to instanceof Process)) this.#runtime.local(cancelledAtShutdown).delete(this);
    if (to instanceof Process || to instanceof RemotePeer) to.unwatch(this);
    return true;
  }

  toString(): string {
    return `Timer(${this.mode === "once" ? "after" : "every"} ${this.ms} ms${this.#alarm === null ? ", over" : ""})`;
  }

  onExit(): void {
    this.cancel();
  }

  private fire(): void {
    const [to, message, ms, runtime] = [this.#to, this.#message, this.ms, this.#runtime];
    if (this.mode !== "once") {
      const { time, ring } = this.#alarm as Alarm;
      const missed = Math.floor((runtime.clock.now() - time) / ms);
      this.#alarm = runtime.timers.at(time + (missed + 1) * ms, ring);
    } else {
      this.cancel();
    }
    try {
      const target = resolve("timer", to);
      if (this.mode === "coalescing" && isLocal(target) && !target.ensureMailbox().admitOnce(message)) return;
      deliverOrDrop(target, message);
    } catch (error) {
      dropUnsent("A timer's message", to, message, error);
    }
  }
}
