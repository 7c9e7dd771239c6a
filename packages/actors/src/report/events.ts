import { EventEmitter } from "eventemitter3";
import { checkChoice, checkFunction } from "../base/check.ts";
import { isThenable } from "../base/kinds.ts";
import { turn } from "../scheduler/scheduler.ts";
import type { Pid } from "../types/address.ts";
import type { Overflow } from "../types/process.ts";
import { log, reasonFields } from "./log.ts";
import { continuation } from "./tap.ts";

/** What each of the {@link events} carries. */
export interface Events {
  spawn: { readonly pid: Pid };
  /** Every exit, whatever its reason. */
  exit: { readonly pid: Pid; readonly reason: unknown };
  /** An abnormal exit, where it began: not for the processes that it takes down through links. */
  crash: { readonly pid: Pid; readonly reason: unknown };
  /** A message that no process will handle. A call or cast appears as `{ type, request, payload }`. */
  deadLetter: {
    readonly to: Pid | string;
    readonly message: unknown;
    readonly reason: "noproc" | "exited" | "overloaded" | "unhandled" | "noconnection" | "unsendable";
  };
  /** A message met a full mailbox. `message` is the one that was refused or dropped. */
  overflow: { readonly pid: Pid; readonly message: unknown; readonly overflow: Overflow };
  /** A supervisor has started a child again. `reason` is why the child, or the sibling that it follows, had exited. */
  restart: { readonly supervisor: Pid; readonly id: string; readonly pid: Pid; readonly reason: unknown };
  /** A process held the thread for longer than `configure`'s `slowStep`. `message` is the last that it had taken. */
  slowStep: { readonly pid: Pid; readonly duration: number; readonly message: unknown };
  /** A mailbox grew past `configure`'s `longMailbox`. */
  longMailbox: { readonly pid: Pid; readonly length: number };
  /** An upgrade has succeeded for one behaviour or module. */
  upgrade: UpgradeReport;
}

/** What an upgrade changed in one behaviour or module. */
export interface UpgradeReport {
  readonly name: string;
  /** The old version and the new. */
  readonly from: number;
  readonly to: number;
  /** How many running instances switched. */
  readonly instances: number;
  /** The requests, or a module's functions, that only the new version has. */
  readonly added: readonly string[];
  /** Those that only the old version has. */
  readonly dropped: readonly string[];
  /** How many milliseconds passed between the first pause and the switch. */
  readonly duration: number;
}

type EventName = keyof Events;
type Listeners = { [Name in EventName]: (event: Events[Name]) => void };
type Listener = (event: never) => unknown;

/** Which events have a listener. Check this before building an event, so that an unheard one costs nothing. */
export const heard: Record<EventName, boolean> = {
  spawn: false,
  exit: false,
  crash: false,
  deadLetter: false,
  overflow: false,
  restart: false,
  slowStep: false,
  longMailbox: false,
  upgrade: false,
};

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
  checkChoice(`${where}: the event`, name, Object.keys(heard));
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
    for (const name of Object.keys(heard) as EventName[]) heard[name] = this.listenerCount(name) > 0;
    return this;
  }
}

const emitter = new GuardedEmitter();

/** What happens in the runtime, as an eventemitter3. A listener that throws harms no process. */
export const events: Omit<EventEmitter<Listeners>, "emit"> = emitter as unknown as EventEmitter<Listeners>;

/** Whether listeners are hearing of a lost message. One that they lose in forwarding the news would recurse for ever. */
let reportingLoss = false;

export function emit<Name extends EventName>(name: Name, event: Events[Name]): void {
  const isLoss = name === "deadLetter" || name === "overflow";
  if (isLoss && reportingLoss) return;
  if (isLoss) reportingLoss = true;
  // Listeners belong to no process: a call from one mustn't count as made by whoever has the turn.
  const { process } = turn;
  const continuing = continuation.process;
  turn.process = continuation.process = null;
  emitter.emit(name, event);
  turn.process = process;
  continuation.process = continuing;
  if (isLoss) reportingLoss = false;
}
