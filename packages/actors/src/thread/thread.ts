/**
 * All of the kernel's mutable state that belongs to the thread. The rest belongs to a `Runtime`: the thread has one of
 * those for real, and each simulation brings its own.
 *
 * Any file of the kernel may read a field. Only the file that a field's comment names may write it, and no other package
 * can import this one. It is below every class, so processes are typed `object` here: `process/current.ts` has the
 * typed ways to read them.
 */

import type { Logger } from "pino";
import type { ContextStore } from "../types/context.ts";
import type { EventName } from "../types/events.ts";
import type { Observer } from "./observer.ts";

/** What `configure` has set. */
export interface Settings {
  /** Undefined for the default. */
  logger: Logger | undefined;
  maxProcesses: number;
  slowStep: number;
  longMailbox: number;
  debug: boolean;
  /** The stores that travel with requests. Null while there are none. */
  context: readonly ContextStore[] | null;
}

type AnyObserver = Observer<unknown, unknown, unknown>;

interface ThreadState {
  /** The process whose turn it is. Written by `process/process.ts`; `report/events.ts` hides it from listeners. */
  running: object | null;
  /** The process whose async code is running, where that is followed. Written by `observe/attribution.ts`, and hidden likewise. */
  continuing: object | null;
  /** Who needs that followed, and the way to stop. Written by `observe/attribution.ts`. */
  readonly attribution: { readonly users: Set<object>; stop: (() => void) | null };
  /** Gives the runtime of the simulation that the calling code belongs to, if any. Written by `api/simulation.ts`. */
  simulatedRuntime: (() => object | undefined) | null;

  /** Written by `api/configure.ts`, as is the next. */
  readonly settings: Settings;
  /** The way to end each watch that the settings have turned on. */
  readonly stopWatch: Map<keyof Settings, () => void>;
  /** Made on first use, by `report/log.ts`. */
  defaultLogger: Logger | undefined;

  /** Replaced and never changed, so that one may leave while it is being told. Written by `observe/observers.ts`. */
  observers: readonly AnyObserver[];
  /** Tells all of those. Null while there are none, so that the kernel pays one comparison. Written with them. */
  observer: Required<AnyObserver> | null;
  /** Which events have a listener, so that an unheard one costs nothing. Written by `report/events.ts`, as is the next. */
  readonly listening: Record<EventName, boolean>;
  /** Whether listeners are being told of a lost message. */
  reportingLoss: boolean;
}

export const thread: ThreadState = {
  running: null,
  continuing: null,
  attribution: { users: new Set(), stop: null },
  simulatedRuntime: null,
  settings: {
    logger: undefined,
    // About what Node's default heap holds of processes that do something.
    maxProcesses: 4_000_000,
    slowStep: Infinity,
    longMailbox: Infinity,
    debug: false,
    context: null,
  },
  stopWatch: new Map(),
  defaultLogger: undefined,
  observers: [],
  observer: null,
  listening: {
    spawn: false,
    exit: false,
    crash: false,
    deadLetter: false,
    overflow: false,
    restart: false,
    slowStep: false,
    longMailbox: false,
    upgrade: false,
    entityLoad: false,
    entityUnload: false,
    entityError: false,
    castParked: false,
    longTurn: false,
    jobChange: false,
    jobFailed: false,
    shardChange: false,
    storeError: false,
  },
  reportingLoss: false,
};
