/**
 * A running machine: the state of the server that it is.
 *
 * Its events are the server's own messages. Inserted and postponed ones wait in `ahead`, and are replayed to the server
 * one at a time as continued steps, so they come before the mailbox, and replies and crash reports need nothing new.
 */

import type { Steps } from "@beamish/actors";
import { type Cast, isCall, isCast, outcomeOf } from "@beamish/actors/internal";
import { isInstance, isUnfinished, preview, Queue } from "@beamish/actors/util";
import type { Callback, Code } from "../server/code.ts";
import type { Instance, Postponements } from "../server/instance.ts";
import { unhandled } from "../server/unhandled.ts";
import type { MachineState, MachineTimeout } from "../types/machine.ts";
import type { Chart, StateHandlers } from "./chart.ts";
import { MachineCallbackContext, type MachineControls, type Transition } from "./context.ts";
import { MachineTimeouts, TimeoutEvent } from "./timeouts.ts";

export interface MachineCode extends Code {
  readonly chart: Chart;
}

export class Machine implements MachineControls, Postponements {
  // `init` sets these two before anything else can run.
  state = "";
  data: unknown = undefined;
  private readonly instance: Instance;
  private readonly timeouts: MachineTimeouts;
  private transition: Transition | null = null;
  /** The state that was left, while the new one is yet to be entered. */
  private previous: string | null = null;
  /** What the last callback has inserted, which goes ahead of all the rest. */
  private readonly inserted: Cast[] = [];
  /** The next event is the last, so that inserting is cheap. */
  private readonly ahead: unknown[] = [];
  /** Timeouts of 0, which come after those and before the mailbox. */
  private readonly due = new Queue<TimeoutEvent>();
  private readonly postponed: unknown[] = [];
  private pumping = false;

  constructor(instance: Instance) {
    this.instance = instance;
    this.timeouts = new MachineTimeouts(instance.process);
    instance.postponed = this;
  }

  /** The first state is entered from itself. */
  begin({ state, data }: MachineState<string, unknown>): this {
    this.state = this.previous = state;
    this.data = data;
    this.pumpSoon();
    return this;
  }

  /** The `ctx` for a callback that handles no event. */
  newContext(): never {
    return new MachineCallbackContext(this.instance, this, null) as never;
  }

  // What callbacks can do

  get chart(): Chart {
    return (this.instance.code as MachineCode).chart;
  }

  insert(cast: Cast): void {
    this.inserted.push(cast);
  }

  setTimeout(timeout: MachineTimeout, ms: number): void {
    const event = new TimeoutEvent(timeout);
    if (timeout.kind === "state" && this.transition !== null) this.timeouts.beginReplacing();
    this.timeouts.set(event, ms);
    if (ms !== 0) return;
    this.due.push(event);
    this.pumpSoon();
  }

  // What is put aside

  get size(): number {
    return this.ahead.length + this.postponed.length;
  }

  takeAll(): unknown[] {
    return this.postponed.splice(0).concat(this.inserted.splice(0), this.ahead.splice(0).reverse());
  }

  // Events

  /** Puts the machine somewhere from outside. That is no transition: no `enter` runs, and its timeouts go on. */
  place({ state, data }: MachineState<string, unknown>): void {
    if (state !== this.state) {
      this.retryPostponed();
      this.pumpSoon();
    }
    // A handler that is waiting for its own upgrade must not go back to the old name afterwards.
    if (this.transition?.target === this.state) this.transition.target = state;
    this.state = state;
    this.data = data;
  }

  /** Handles an event, and gives the reply, or the work that will. */
  dispatch(event: unknown): unknown {
    if (isInstance(event, TimeoutEvent) && !this.timeouts.deliver(event)) return;
    this.timeouts.cancel("event");
    const [handler, argument] = handlerFor(this.handlers, event);
    if (handler === undefined) return this.refuse(event);
    this.transition = { target: this.state, postpone: false, setsStateTimeout: false };
    try {
      const ctx = new MachineCallbackContext(this.instance, this, this.transition);
      const result = handler(ctx as never, argument as never);
      return isUnfinished(result) ? this.transitLater(event, result) : this.transit(event, result);
    } catch (error) {
      this.dropTransition();
      throw error;
    }
  }

  /** The machine outlives a handler that its signal cuts short, and must stay in the state that it was in. */
  private dropTransition(): void {
    this.transition = null;
    this.inserted.length = 0;
    this.timeouts.undoReplacement();
  }

  private refuse(event: unknown): void {
    const why = `${this.instance.code.name} has no handler for it in state ${preview(this.state)}`;
    unhandled(this.instance.process, isInstance(event, TimeoutEvent) ? event.timeout : event, why);
  }

  private *transitLater(event: unknown, unfinished: unknown): Steps<unknown> {
    try {
      return this.transit(event, yield* outcomeOf(this.instance.process, unfinished));
    } catch (error) {
      this.dropTransition();
      throw error;
    }
  }

  private transit(event: unknown, result: unknown): unknown {
    const { target, postpone, setsStateTimeout } = this.transition as Transition;
    this.transition = null;
    this.timeouts.keepReplacement();
    if (postpone) {
      if (isCall(event)) event.defer();
      this.postponed.push(event);
    }
    if (target !== this.state) {
      if (!setsStateTimeout) this.timeouts.cancel("state");
      this.previous = this.state;
      this.state = target;
      this.retryPostponed();
    }
    if (this.previous !== null || this.ahead.length + this.inserted.length > 0) this.pumpSoon();
    return postpone ? undefined : result;
  }

  private retryPostponed(): void {
    while (this.postponed.length > 0) this.ahead.push(this.postponed.pop());
  }

  private pumpSoon(): void {
    if (!this.pumping) this.instance.continue(() => this.pump());
    this.pumping = true;
  }

  /** Does the next thing that comes before the mailbox. */
  private pump(): unknown {
    const { previous, ahead, due, inserted } = this;
    this.pumping = false;
    this.previous = null;
    while (inserted.length > 0) ahead.push(inserted.pop());
    if (previous === null && ahead.length + due.size === 0) return;
    if (previous === null) this.instance.continue({ message: ahead.length > 0 ? ahead.pop() : due.shift() });
    this.pumpSoon();
    return previous === null ? undefined : this.handlers.enter?.(this.newContext(), previous as never);
  }

  private get handlers(): StateHandlers {
    return this.chart.get(this.state) as StateHandlers;
  }
}

function handlerFor(handlers: StateHandlers, event: unknown): [Callback | undefined, unknown] {
  if (isCall(event)) return [handlers.calls.get(event.request), event.payload];
  if (isCast(event)) return [handlers.casts.get(event.request), event.payload];
  return isInstance(event, TimeoutEvent) ? [handlers.timeout, event.timeout] : [handlers.info, event];
}
