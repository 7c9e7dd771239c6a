/**
 * A running machine: the state of the server that it is, and the `ctx` of its handlers.
 *
 * Its events are the server's own messages. Inserted and postponed ones wait in `ahead`, and are replayed to the server
 * one at a time as continued steps, so they come before the mailbox, and replies and crash reports need nothing new.
 */

import { BeamishError, type Self, type Steps } from "@beamish/actors";
import { Cast, isCall, isCast, outcomeOf } from "@beamish/actors/internal";
import { checkChoice, checkDuration, checkText, isUnfinished, preview } from "@beamish/actors/util";
import type { Callback, Code } from "../server/code.ts";
import type { Context } from "../server/context.ts";
import { unhandled } from "../server/unhandled.ts";
import type { MachineContext, MachineState, MachineTimeout } from "../types/machine.ts";
import type { Failure, From, Postponed } from "../types/server.ts";
import { type Chart, checkState, type StateHandlers } from "./chart.ts";
import { MachineTimeouts, TimeoutEvent } from "./timeouts.ts";

export interface MachineCode extends Code {
  readonly chart: Chart;
}

/** What the running handler has asked for. It takes effect when the handler ends. */
interface Transition {
  target: string;
  postpone: boolean;
  readonly inserted: Cast[];
  stateTimeout: TimeoutEvent | null;
}

export class Machine implements MachineContext<string, unknown> {
  state: string;
  data: unknown;
  readonly #server: Context;
  readonly #timeouts: MachineTimeouts;
  #transition: Transition | null = null;
  /** The state that was left, while the new one is yet to be entered. */
  #previous: string | null;
  /** The next event is the last, so that inserting is cheap. */
  #ahead: unknown[] = [];
  #postponed: unknown[] = [];
  #pumping = false;

  constructor(server: Context, state: string, data: unknown) {
    this.state = this.#previous = state;
    this.data = data;
    this.#server = server;
    this.#timeouts = new MachineTimeouts(server.process);
    this.#pumpSoon();
  }

  // What handlers can do

  get self(): Self {
    return this.#server.self;
  }

  defer<T>(): From<T> {
    return this.#server.defer();
  }

  fail(error: unknown): Failure {
    return this.#server.fail(error);
  }

  stop(reason?: unknown): void {
    this.#server.stop(reason);
  }

  goto(state: string): void {
    this.#inHandler("goto").target = checkState(`${this.#where("goto")}: state`, this.#chart, state);
  }

  postpone(): Postponed {
    this.#inHandler("postpone").postpone = true;
    return undefined as never;
  }

  insert(request: string, payload?: unknown): void {
    const { casts } = this.#server.code;
    if (!casts.has(request)) checkChoice(`${this.#where("insert")}: request`, request, [...casts.keys()]);
    this.#inHandler("insert").inserted.push(new Cast(request, payload));
  }

  setStateTimeout(ms: number, payload?: unknown): void {
    const event = this.#setTimeout("setStateTimeout", { kind: "state", payload }, ms);
    if (this.#transition !== null) this.#transition.stateTimeout = event;
  }

  setEventTimeout(ms: number, payload?: unknown): void {
    this.#setTimeout("setEventTimeout", { kind: "event", payload }, ms);
  }

  setNamedTimeout(name: string, ms: number, payload?: unknown): void {
    checkText("ctx.setNamedTimeout: name", name);
    this.#setTimeout("setNamedTimeout", { kind: "named", name, payload }, ms);
  }

  #setTimeout(method: string, timeout: MachineTimeout, ms: number): TimeoutEvent {
    const event = new TimeoutEvent(timeout);
    this.#timeouts.set(event, checkDuration(`${this.#where(method)}: ms`, ms));
    if (ms === 0) {
      this.#ahead.unshift(event);
      this.#pumpSoon();
    }
    return event;
  }

  #inHandler(method: string): Transition {
    if (this.#transition !== null) return this.#transition;
    throw new BeamishError(
      "invalid_argument",
      `${this.#where(method)}: only the handler of an event can do that, not \`enter\``,
    );
  }

  #where(method: string): string {
    return `ctx.${method} in ${this.#server.process.describe()}`;
  }

  // Events

  /** Handles the server's present message, and gives the reply, or the work that will. */
  static dispatch({ state: machine, message }: Context<Machine>): unknown {
    return machine.#dispatch(message);
  }

  /** Puts a machine somewhere from outside. That is no transition: no `enter` runs, and its timeouts go on. */
  static place(machine: Machine, { state, data }: MachineState<string, unknown>): void {
    if (state !== machine.state) {
      machine.#retryPostponed();
      machine.#pumpSoon();
    }
    // A handler that is waiting for its own upgrade must not go back to the old name afterwards.
    if (machine.#transition?.target === machine.state) machine.#transition.target = state;
    machine.state = state;
    machine.data = data;
  }

  #dispatch(event: unknown): unknown {
    if (event instanceof TimeoutEvent && !this.#timeouts.deliver(event)) return;
    this.#timeouts.cancel("event");
    const [handler, argument] = handlerFor(this.#handlers, event);
    if (handler === undefined) return this.#refuse(event);
    this.#transition = { target: this.state, postpone: false, inserted: [], stateTimeout: null };
    const result = handler(this as never, argument as never);
    return isUnfinished(result) ? this.#transitLater(event, result) : this.#transit(event, result);
  }

  #refuse(event: unknown): void {
    const why = `${this.#server.code.name} has no handler for it in state ${preview(this.state)}`;
    unhandled(this.#server.process, event instanceof TimeoutEvent ? event.timeout : event, why);
  }

  *#transitLater(event: unknown, unfinished: unknown): Steps<unknown> {
    return this.#transit(event, yield* outcomeOf(this.#server.process, unfinished));
  }

  #transit(event: unknown, result: unknown): unknown {
    const { target, postpone, inserted, stateTimeout } = this.#transition as Transition;
    this.#transition = null;
    if (postpone) {
      if (isCall(event)) event.defer();
      this.#postponed.push(event);
    }
    if (target !== this.state) {
      if (stateTimeout === null) this.#timeouts.cancel("state");
      this.#previous = this.state;
      this.state = target;
      this.#retryPostponed();
    }
    for (const cast of inserted.reverse()) this.#ahead.push(cast);
    if (this.#previous !== null || this.#ahead.length > 0) this.#pumpSoon();
    return postpone ? undefined : result;
  }

  #retryPostponed(): void {
    while (this.#postponed.length > 0) this.#ahead.push(this.#postponed.pop());
  }

  #pumpSoon(): void {
    if (!this.#pumping) this.#server.continue(() => this.#pump());
    this.#pumping = true;
  }

  /** Does the next thing that comes before the mailbox. */
  #pump(): unknown {
    this.#pumping = false;
    const previous = this.#previous;
    if (previous === null && this.#ahead.length === 0) return;
    if (previous === null) {
      const event = this.#ahead.pop();
      if (isCall(event)) event.resume();
      this.#server.replay(event);
    }
    this.#previous = null;
    this.#pumpSoon();
    return previous === null ? undefined : this.#handlers.enter?.(this as never, previous as never);
  }

  get #chart(): Chart {
    return (this.#server.code as MachineCode).chart;
  }

  get #handlers(): StateHandlers {
    return this.#chart.get(this.state) as StateHandlers;
  }
}

function handlerFor(handlers: StateHandlers, event: unknown): [Callback | undefined, unknown] {
  if (isCall(event)) return [handlers.calls.get(event.request), event.payload];
  if (isCast(event)) return [handlers.casts.get(event.request), event.payload];
  return event instanceof TimeoutEvent ? [handlers.timeout, event.timeout] : [handlers.info, event];
}
