import { EventEmitter } from "eventemitter3";
import { checkChoice, checkFunction } from "../base/check.ts";
import { isThenable } from "../base/kinds.ts";
import { thread } from "../thread/thread.ts";
import type { EventName, Events } from "../types/events.ts";
import { log, reasonFields } from "./log.ts";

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
  on<Name extends EventName>(name: Name, listener: Listeners[Name], context?: unknown): this;
  addListener<Name extends EventName>(name: Name, listener: Listeners[Name], context?: unknown): this;
  once<Name extends EventName>(name: Name, listener: Listeners[Name], context?: unknown): this;
  off<Name extends EventName>(name: Name, listener?: Listeners[Name], context?: unknown, once?: boolean): this;
  removeListener<Name extends EventName>(
    name: Name,
    listener?: Listeners[Name],
    context?: unknown,
    once?: boolean,
  ): this;
  removeAllListeners(name?: EventName): this;
  prependListener<Name extends EventName>(name: Name, listener: Listeners[Name]): this;
  prependOnceListener<Name extends EventName>(name: Name, listener: Listeners[Name]): this;
  rawListeners<Name extends EventName>(name: Name): Listeners[Name][];
  /** There is no limit. */
  getMaxListeners(): number;
  setMaxListeners(limit: number): this;
  /** Only the runtime emits. */
  emit(name: never): boolean;
}

/** What happens in the runtime. A listener that throws harms no process. */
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
