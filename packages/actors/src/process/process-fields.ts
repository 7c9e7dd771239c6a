/**
 * What a process holds, behind accessors. A pid is the process itself, and a test's `toMatchObject({ pid })` walks
 * every field that it can see, and iterates whatever is iterable: the whole runtime, and the waits of live processes.
 */

import type { Logger } from "pino";
import type { Chained } from "../base/chain.ts";
import type { SmallSet } from "../base/small-set.ts";
import { Mailbox } from "../mailbox/mailbox.ts";
import type { Runnable } from "../scheduler/scheduler.ts";
import type { WaitingOn } from "../types/process.ts";
import type { Behaviour } from "./behaviour.ts";
import { type ExitHook, Peer } from "./peer.ts";
import type { Runtime } from "./runtime.ts";

/** What a process needs to know of an operation that it waits for. */
export interface Wait {
  waitingOn(): WaitingOn;
  /** The process that must act before this wait can end, if there is just one. */
  blocker(): Peer | null;
}

/** A receive that has been made and hasn't ended. */
export interface OpenReceive extends ExitHook {
  waitingOn(): WaitingOn;
  /** Ends it, for another is about to be made. Throws if nobody ever waited for it. */
  supersede(): void;
  /** Gives an awaited receive its turn. */
  poll(): void;
  /** Throws if nobody ever waited for it. */
  assertAwaited(): void;
}

/** What few processes have, kept apart so that the rest stay small. */
export class Extras {
  name: string | undefined = undefined;
  /** The Registry key or other outside name that it was last given. */
  alias: string | undefined = undefined;
  label: string | undefined = undefined;
  /** Who started it and will stop it. */
  parent: Peer | null = null;
  trapping = false;
  abort: AbortController | null = null;
  log: Logger | null = null;
  /** Whether an awaited wait has already been rejected for its exit. */
  interrupted = false;
}

export abstract class ProcessFields<P extends Chained<P>> extends Peer {
  readonly #runtime: Runtime<P>;
  readonly #mailbox = new Mailbox();
  #behaviour: Behaviour | null = null;
  #waiting: Wait | null = null;
  #receiving: OpenReceive | null = null;
  #links: SmallSet<Peer> = null;
  #hooks: SmallSet<ExitHook> = null;
  #extras: Extras | null = null;
  #nextInLine: Runnable | null = null;
  #older: P | null = null;
  #newer: P | null = null;

  constructor(runtime: Runtime<P>) {
    super();
    this.#runtime = runtime;
  }

  get runtime(): Runtime<P> {
    return this.#runtime;
  }

  get mailbox(): Mailbox {
    return this.#mailbox;
  }

  get behaviour(): Behaviour | null {
    return this.#behaviour;
  }
  set behaviour(value: Behaviour | null) {
    this.#behaviour = value;
  }

  /** What its generator is suspended on, unless that is a receive. */
  get waiting(): Wait | null {
    return this.#waiting;
  }
  set waiting(value: Wait | null) {
    this.#waiting = value;
  }

  get receiving(): OpenReceive | null {
    return this.#receiving;
  }
  set receiving(value: OpenReceive | null) {
    this.#receiving = value;
  }

  get links(): SmallSet<Peer> {
    return this.#links;
  }
  set links(value: SmallSet<Peer>) {
    this.#links = value;
  }

  get hooks(): SmallSet<ExitHook> {
    return this.#hooks;
  }
  set hooks(value: SmallSet<ExitHook>) {
    this.#hooks = value;
  }

  get extras(): Extras | null {
    return this.#extras;
  }
  set extras(value: Extras | null) {
    this.#extras = value;
  }

  get nextInLine(): Runnable | null {
    return this.#nextInLine;
  }
  set nextInLine(value: Runnable | null) {
    this.#nextInLine = value;
  }

  get older(): P | null {
    return this.#older;
  }
  set older(value: P | null) {
    this.#older = value;
  }

  get newer(): P | null {
    return this.#newer;
  }
  set newer(value: P | null) {
    this.#newer = value;
  }
}
