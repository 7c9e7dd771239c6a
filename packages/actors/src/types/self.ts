import type { Logger } from "pino";
import type { Address, Pid } from "./address.ts";
import type { Op, Steps, TIMEOUT, WaitOptions } from "./op.ts";
import type { Down, Exit, Ref } from "./signals.ts";

/** What a process runs: a generator function or an async function. */
export type Body<M = unknown, A extends unknown[] = []> = (
  self: Self<M>,
  ...args: A
  // biome-ignore lint/suspicious/noConfusingVoidType: a body that never waits may be a plain function
) => Steps<unknown> | PromiseLike<unknown> | Become | void;

/** Return this from a body to go on as another. */
export interface Become {
  /** Tells it from other objects for the compiler; absent at run time. */
  readonly "~become": true;
}

type TypeOf<M> = unknown extends M ? string : M extends { readonly type: infer T extends string } ? T : never;

type OfType<M, T> = unknown extends M
  ? { readonly type: T; readonly [field: string]: unknown }
  : M extends { readonly type: infer U }
    ? [T & U] extends [never]
      ? never
      : M
    : never;

/** Options without a timeout, so that the result is never `TIMEOUT`. */
interface Untimed {
  readonly signal: AbortSignal | undefined;
  readonly timeout?: undefined;
}

/** A process as its own body sees it. It is also the process's pid. */
export interface Self<in out M = unknown> extends Pid<M> {
  /** Takes the oldest message that the selector matches, and leaves the rest in order. */
  receive(options?: Untimed): Op<M>;
  receive<T extends TypeOf<M>>(type: T | readonly T[], options?: Untimed): Op<OfType<M, T>>;
  receive<T extends TypeOf<M>>(type: T | readonly T[], options: WaitOptions): Op<OfType<M, T> | typeof TIMEOUT>;
  receive<N extends M>(guard: (message: M) => message is N, options?: Untimed): Op<N>;
  receive<N extends M>(guard: (message: M) => message is N, options: WaitOptions): Op<N | typeof TIMEOUT>;
  receive(predicate: (message: M) => boolean, options?: Untimed): Op<M>;
  receive(predicate: ((message: M) => boolean) | undefined, options: WaitOptions): Op<M | typeof TIMEOUT>;
  receive(options: WaitOptions): Op<M | typeof TIMEOUT>;

  /** Waits for at least `ms` milliseconds. */
  sleep(ms: number): Op<void>;
  /** Lets the other processes run. */
  pause(): Op<void>;
  /** Waits for a promise, in a way that an exit can interrupt. A function is given `self.signal`. */
  wait<T>(work: PromiseLike<T> | ((signal: AbortSignal) => T | PromiseLike<T>)): Op<T>;
  /**
   * Gives the outcome of whichever operation or promise settles first, and calls off the other operations: a receive
   * that loses has taken no message, and a call that loses is cancelled. Use it in place of `Promise.race`.
   */
  race<T extends readonly { readonly then: unknown }[]>(entrants: T): Op<Awaited<T[number]>>;

  /** Ties the two processes together: when one exits, the other gets an exit signal. */
  link(pid: Pid): void;
  /** Removes a link, if there is one. */
  unlink(pid: Pid): void;
  /** Spawns a process and links to it in one step. */
  spawnLink<N, A extends unknown[]>(body: Body<N, A>, ...args: A): Pid<NoInfer<N>>;
  /** Turns exit signals, other than a direct `"kill"`, into `EXIT` messages. */
  trapExits(this: Pid<Exit>, on?: boolean): void;

  /** Asks for one `DOWN` message when the process exits. */
  monitor(this: Pid<Down>, target: Address): Ref;
  /** Ends a monitor. With `flush`, also removes its `DOWN` if that has already arrived. */
  demonitor(ref: Ref, options?: { readonly flush?: boolean | undefined }): void;
  /** Spawns a process and monitors it in one step. */
  spawnMonitor<N, A extends unknown[]>(this: Pid<Down>, body: Body<N, A>, ...args: A): { pid: Pid<N>; ref: Ref };

  /** Ends this process. It throws to unwind the body, and no `catch` undoes it. */
  exit(reason?: unknown): never;
  /** Sends an exit signal from this process. */
  sendExit(pid: Pid, reason: unknown): void;
  /** `return self.become(body, ...args)` goes on as `body`, with the same pid and mailbox. */
  become<A extends unknown[]>(body: (self: Self<M>, ...args: A) => void, ...args: A): Become;

  /** Aborted when this process exits. */
  readonly signal: AbortSignal;
  /** A child logger that names this process. */
  readonly log: Logger;
  /** Receives every message in turn. */
  [Symbol.asyncIterator](): AsyncIterator<M>;
}
