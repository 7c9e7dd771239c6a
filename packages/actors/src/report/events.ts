import { EventEmitter } from "eventemitter3";
import { checkChoice, checkFunction } from "../base/check.ts";
import { isThenable } from "../base/kinds.ts";
import { thread } from "../thread/thread.ts";
import type { EventName, Events } from "../types/events.ts";
import { log, reasonFields } from "./log.ts";

/** The listener that each event takes. */
type Listeners = { [Name in EventName]: (event: Events[Name]) => void };
type Listener = (event: never) => unknown;

const guards = new WeakMap<Listener, Listener>();

/** Listeners run inside the kernel, so whatever one throws or rejects with is logged and goes no further. */
function guarded<L extends Listener>(listener: L): L {
  if (typeof listener !== "function") return listener;
  const guard =
    guards.get(listener) ??
    function (this: unknown, event: never): void {
      try {
        const result = listener.call(this, event);
        if (isThenable(result)) result.then(undefined, logListenerFailure);
      } catch (error) {
        logListenerFailure(error);
      }
    };
  guards.set(listener, guard).set(guard, guard);
  return guard as L;
}

function logListenerFailure(error: unknown): void {
  log("error", reasonFields(error), "A listener on Beamish's events failed");
}

function checkListener(where: string, name: unknown, listener: unknown): void {
  // Node's `once(events, name)` and `on(events, name)` also listen for this, which is never emitted.
  if (name !== "error") checkChoice(`${where}: the event`, name, Object.keys(thread.listening));
  checkFunction(`${where}: the listener`, listener);
}

class GuardedEmitter extends EventEmitter {
  override on(name: string | symbol, listener: Listener, context?: unknown): this {
    checkListener("events.on", name, listener);
    return super.on(name, guarded(listener as () => void), context).recount();
  }

  override once(name: string | symbol, listener: Listener, context?: unknown): this {
    checkListener("events.once", name, listener);
    return super.once(name, guarded(listener as () => void), context).recount();
  }

  override removeListener(name: string | symbol, listener?: Listener, context?: unknown, once?: boolean): this {
    return super.removeListener(name, guarded(listener as () => void), context, once).recount();
  }

  override removeAllListeners(name?: string | symbol): this {
    return super.removeAllListeners(name).recount();
  }

  override addListener = this.on;
  override off = this.removeListener;

  // What `node:events` has besides, so that its functions accept this emitter.

  prependListener(name: string, listener: Listener): this {
    return this.putFirst(name, () => this.on(name, listener));
  }

  prependOnceListener(name: string, listener: Listener): this {
    return this.putFirst(name, () => this.once(name, listener));
  }

  rawListeners(name: string): Listener[] {
    return this.listeners(name);
  }

  getMaxListeners(): number {
    return Infinity;
  }

  setMaxListeners(): this {
    return this;
  }

  private putFirst(name: string, add: () => void): this {
    add();
    // eventemitter3 keeps an array here once there are two.
    const byName = Reflect.get(this, "_events") as Record<string, unknown>;
    const all = byName[name];
    if (Array.isArray(all)) byName[name] = [all.at(-1), ...all.slice(0, -1)];
    return this;
  }

  private recount(): this {
    for (const name of Object.keys(thread.listening) as EventName[])
      thread.listening[name] = this.listenerCount(name) > 0;
    return this;
  }
}

const emitter = new GuardedEmitter();

/** The type of `events`: an eventemitter3 that `once` and `on` of `node:events` accept too. */
interface RuntimeEvents extends Pick<EventEmitter<Listeners>, "eventNames" | "listeners" | "listenerCount"> {
  /**
   * Calls `listener` each time that the event happens, with `context` as its `this`. What it throws is logged. Throws
   * `invalid_argument` for an unknown event.
   */
  on<Name extends EventName>(name: Name, listener: Listeners[Name], context?: unknown): this;
  /** The same as `on`: calls `listener` each time that the event happens. */
  addListener<Name extends EventName>(name: Name, listener: Listeners[Name], context?: unknown): this;
  /** Calls `listener` only the next time that the event happens. */
  once<Name extends EventName>(name: Name, listener: Listeners[Name], context?: unknown): this;
  /** Removes a listener, or all of the event's if none is given. */
  off<Name extends EventName>(name: Name, listener?: Listeners[Name], context?: unknown, once?: boolean): this;
  /** The same as `off`: removes a listener, or all of the event's if none is given. */
  removeListener<Name extends EventName>(
    name: Name,
    listener?: Listeners[Name],
    context?: unknown,
    once?: boolean,
  ): this;
  /** Removes the listeners of one event, or of all events if none is named. */
  removeAllListeners(name?: EventName): this;
  /** As `on`, but the listener runs before those that are there already. */
  prependListener<Name extends EventName>(name: Name, listener: Listeners[Name]): this;
  /** As `once`, but the listener runs before those that are there already. */
  prependOnceListener<Name extends EventName>(name: Name, listener: Listeners[Name]): this;
  /** The same as `listeners`. It is here so that the functions of `node:events` accept this emitter. */
  rawListeners<Name extends EventName>(name: Name): Listeners[Name][];
  /** Gives `Infinity`, since there is no limit. */
  getMaxListeners(): number;
  /** Does nothing, since there is no limit. */
  setMaxListeners(limit: number): this;
  /** Only the runtime emits. */
  emit(name: never): boolean;
}

/**
 * Emits what happens in the runtime, such as crashes, restarts and lost messages. A listener that throws harms no
 * process. Listening for an unknown event throws `invalid_argument`.
 *
 * @example
 * events.on("crash", ({ pid, reason }) => console.error(`${pid} crashed`, reason));
 */
export const events: RuntimeEvents = emitter as unknown as RuntimeEvents;

/** Where an event is frequent, look at `thread.listening` before building it. */
export function emit<Name extends EventName>(name: Name, event: Events[Name]): void {
  const isLoss = name === "deadLetter" || name === "overflow";
  // A listener that forwards each dead letter may itself cause one, which would recurse for ever.
  if (!thread.listening[name] || (isLoss && thread.reportingLoss)) return;
  if (isLoss) thread.reportingLoss = true;
  // Listeners belong to no process: a call from one mustn't count as made by whoever has the turn.
  const { running, continuing } = thread;
  thread.running = thread.continuing = null;
  emitter.emit(name, event);
  thread.running = running;
  thread.continuing = continuing;
  if (isLoss) thread.reportingLoss = false;
}
