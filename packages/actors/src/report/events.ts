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
  checkChoice(`${where}: the event`, name, Object.keys(thread.listening));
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

  private recount(): this {
    for (const name of Object.keys(thread.listening) as EventName[])
      thread.listening[name] = this.listenerCount(name) > 0;
    return this;
  }
}

const emitter = new GuardedEmitter();

/** What happens in the runtime, as an eventemitter3. A listener that throws harms no process. */
export const events: Omit<EventEmitter<Listeners>, "emit"> = emitter as unknown as EventEmitter<Listeners>;

/** Where an event is frequent, look at `thread.listening` before building it. */
export function emit<Name extends EventName>(name: Name, event: Events[Name]): void {
  const isLoss = name === "deadLetter" || name === "overflow";
  // A listener that forwards the news of a lost message may lose that one too, which would recurse for ever.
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
