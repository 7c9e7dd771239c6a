import { checkDuration, invalid } from "../base/check.ts";
import { Printable } from "../base/printable.ts";
import { RemotePeer } from "../ops/dispatch.ts";
import { dropUnsent } from "../process/dead-letter.ts";
import { checkAddress, resolve } from "../process/names.ts";
import { deliverOrDrop } from "../process/overflow.ts";
import type { ExitHook } from "../process/peer.ts";
import { currentRuntime, Process } from "../process/process.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { Address } from "../types/address.ts";
import type { Timer } from "../types/timer.ts";

/** Sends a message after `ms`. A name is looked up then. A timer for a pid ends when that process exits. */
export function sendAfter<M>(ms: number, to: Address<M>, message: NoInfer<M>): Timer {
  return new MessageTimer(checkDuration("sendAfter: ms", ms), false, checkAddress("sendAfter", to), message);
}

/** As {@link sendAfter}, again and again, without drift. Ticks that were missed while the thread was held are skipped. */
export function sendEvery<M>(ms: number, to: Address<M>, message: NoInfer<M>): Timer {
  if (checkDuration("sendEvery: ms", ms) === 0) throw invalid("sendEvery: ms", "more than 0", ms);
  return new MessageTimer(ms, true, checkAddress("sendEvery", to), message);
}

/** The timers that no local process's exit will end. */
export const timersForNames = (): Set<Timer> => new Set();

class MessageTimer extends Printable implements Timer, ExitHook {
  // Truly private, so that a state that holds a timer can be cloned and compared without the runtime behind it.
  readonly #runtime = currentRuntime();
  private readonly ms: number;
  private readonly repeats: boolean;
  #to: unknown;
  #message: unknown;
  #alarm: Alarm | null;

  constructor(ms: number, repeats: boolean, to: unknown, message: unknown) {
    super();
    this.ms = ms;
    this.repeats = repeats;
    this.#to = to;
    this.#message = message;
    this.#alarm = this.#runtime.timers.after(ms, () => this.fire());
    if (!(to instanceof Process)) this.#runtime.local(timersForNames).add(this);
    if (to instanceof Process || to instanceof RemotePeer) to.watch(this);
  }

  cancel(): boolean {
    if (this.#alarm === null) return false;
    this.#runtime.timers.cancel(this.#alarm);
    const to = this.#to;
    this.#alarm = this.#to = this.#message = null;
    if (!(to instanceof Process)) this.#runtime.local(timersForNames).delete(this);
    if (to instanceof Process || to instanceof RemotePeer) to.unwatch(this);
    return true;
  }

  toString(): string {
    return `Timer(${this.repeats ? "every" : "after"} ${this.ms} ms${this.#alarm === null ? ", over" : ""})`;
  }

  onExit(): void {
    this.cancel();
  }

  private fire(): void {
    const [to, message, ms, runtime] = [this.#to, this.#message, this.ms, this.#runtime];
    if (this.repeats) {
      const { time, ring } = this.#alarm as Alarm;
      const missed = Math.floor((runtime.clock.now() - time) / ms);
      this.#alarm = runtime.timers.at(time + (missed + 1) * ms, ring);
    } else {
      this.cancel();
    }
    try {
      deliverOrDrop(resolve("timer", to), message);
    } catch (error) {
      dropUnsent("A timer's message", to, message, error);
    }
  }
}
