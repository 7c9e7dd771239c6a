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

/** The `type` strings that the messages `M` can have. */
type TypeOf<M> = unknown extends M ? string : M extends { readonly type: infer T extends string } ? T : never;

/** Those of the messages `M` whose `type` is `T`. */
type OfType<M, T> = unknown extends M
  ? {
      /**
       * The type that the receive asked for.
       */
      readonly type: T;
      /**
       * The process's messages are untyped, so check any other field before you use it.
       */
      readonly [field: string]: unknown;
    }
  : M extends { readonly type: infer U }
    ? [T & U] extends [never]
      ? never
      : M
    : never;

/** Options without a timeout, so that the result is never `TIMEOUT`. */
interface Untimed {
  /** Aborting it fails the receive with `cancelled`, and no message is taken. */
  readonly signal: AbortSignal | undefined;
  /** Left out here. With a timeout, the result may also be `TIMEOUT`. */
  readonly timeout?: undefined;
}

/** A process as its own body sees it. It is also the process's pid. */
export interface Self<in out M = unknown> extends Pid<M> {
  /**
   * Takes the oldest message from this process's mailbox, and waits for one if there is none.
   *
   * Fails with `cancelled` if `signal` aborts, `exited` if this process exits, and `bad_wait` if a later receive
   * replaces it: a process makes one at a time.
   *
   * @example
   * const pid = spawn(async (self: Self<string>) => {
   *   console.log(await self.receive()); // hello
   * });
   * send(pid, "hello");
   */
  receive(options?: Untimed): Op<M>;
  /**
   * Takes the oldest message that has this `type`, or one of these, and waits if there is none. The others stay in the
   * mailbox, in order. Fails with `cancelled`, `exited` or `bad_wait`, as any receive can.
   *
   * @example
   * spawn(async (self: Self<{ type: "job"; id: number } | { type: "quit" }>) => {
   *   const { id } = await self.receive("job");
   *   console.log(id);
   * });
   */
  receive<T extends TypeOf<M>>(type: T | readonly T[], options?: Untimed): Op<OfType<M, T>>;
  /**
   * Takes the oldest message that has this `type`, or one of these, and leaves the rest in order. Gives `TIMEOUT` if
   * none comes within `timeout` milliseconds; 0 looks without waiting.
   */
  receive<T extends TypeOf<M>>(type: T | readonly T[], options: WaitOptions): Op<OfType<M, T> | typeof TIMEOUT>;
  /**
   * Takes the oldest message that passes this type guard, and waits if there is none. The others stay in the mailbox,
   * in order. The guard must have no side effects.
   */
  receive<N extends M>(guard: (message: M) => message is N, options?: Untimed): Op<N>;
  /**
   * Takes the oldest message that passes this type guard, and leaves the rest in order. Gives `TIMEOUT` if none comes
   * within `timeout` milliseconds; 0 looks without waiting.
   */
  receive<N extends M>(guard: (message: M) => message is N, options: WaitOptions): Op<N | typeof TIMEOUT>;
  /**
   * Takes the oldest message for which `predicate`, which must have no side effects, is true, and waits if there is
   * none. Each such receive looks through the mailbox afresh, so select by `type` where many messages wait.
   */
  receive(predicate: (message: M) => boolean, options?: Untimed): Op<M>;
  /**
   * Takes the oldest message for which `predicate` is true, or any if it is `undefined`, and leaves the rest in order.
   * Gives `TIMEOUT` if none comes within `timeout` milliseconds; 0 looks without waiting.
   */
  receive(predicate: ((message: M) => boolean) | undefined, options: WaitOptions): Op<M | typeof TIMEOUT>;
  /**
   * Takes the oldest message, or gives `TIMEOUT` if none comes within `timeout` milliseconds; 0 looks without waiting.
   * Fails with `cancelled`, `exited` or `bad_wait`, as any receive can.
   *
   * @example
   * spawn(async (self: Self<string>) => {
   *   const message = await self.receive({ timeout: 100 });
   *   console.log(message === TIMEOUT ? "nothing came" : message);
   * });
   */
  receive(options: WaitOptions): Op<M | typeof TIMEOUT>;

  /** Waits for at least `ms` milliseconds. Fails with `exited` if this process exits meanwhile. */
  sleep(ms: number): Op<void>;
  /** Lets the other processes run. Nothing interrupts a long computation, so wait for this in it now and then. */
  pause(): Op<void>;
  /**
   * Waits for a promise, but fails with `exited` as soon as this process exits, which a plain `await` wouldn't notice.
   * A function is given `self.signal`.
   *
   * @example
   * spawn(async (self: Self, url: string) => {
   *   const response = await self.wait((signal) => fetch(url, { signal }));
   *   console.log(response.status);
   * }, "http://localhost:8080/health");
   */
  wait<T>(work: PromiseLike<T> | ((signal: AbortSignal) => T | PromiseLike<T>)): Op<T>;
  /**
   * Gives the outcome of whichever operation or promise settles first, and cancels the other operations: a receive
   * that loses has taken no message, and a call that loses is taken back. Use it in place of `Promise.race`.
   *
   * Fails as the winner does, with `exited` if this process exits, and throws `invalid_argument` for an empty list.
   *
   * @example
   * spawn(async (self: Self<{ type: "quit" }>) => {
   *   const first = await self.race([self.receive("quit"), self.sleep(100)]);
   *   console.log(first === undefined ? "time is up" : "told to quit");
   * });
   */
  race<T extends readonly { readonly then: unknown }[]>(entrants: T): Op<Awaited<T[number]>>;

  /**
   * Ties two processes together: when either exits for any reason but `"normal"`, the other exits too, unless it traps
   * exits. A link to a dead process acts as its exit, with the reason `"noproc"`.
   *
   * @example
   * const connection = spawn(async (self: Self) => await self.receive());
   * spawn(async (self: Self) => {
   *   self.link(connection); // If that crashes, so does this.
   *   await self.sleep(100);
   * });
   */
  link(pid: Pid): void;
  /** Removes a link, if there is one. */
  unlink(pid: Pid): void;
  /**
   * Spawns a process and links to it in one step, so that a crash of either ends both. Throws `system_limit` if there
   * are too many processes.
   */
  spawnLink<N, A extends unknown[]>(body: Body<N, A>, ...args: A): Pid<NoInfer<N>>;
  /**
   * From now on, this process gets an `EXIT` message when a linked one exits or `sendExit` is used on it, and lives on.
   * Only a direct `"kill"` still ends it. Its message type must include `Exit`.
   *
   * @example
   * spawn(async (self: Self<Exit>) => {
   *   self.trapExits();
   *   self.spawnLink(async (worker: Self) => worker.exit("shutdown"));
   *   console.log((await self.receive("EXIT")).reason); // shutdown
   * });
   */
  trapExits(this: Pid<Exit>, on?: boolean): void;

  /**
   * Asks for one `DOWN` message when the target exits. Unlike a link, it never ends either process. For a dead pid or
   * an unbound name the message comes at once, with the reason `"noproc"`.
   *
   * @example
   * const worker = spawn(async (self: Self) => await self.sleep(10));
   * spawn(async (self: Self<Down>) => {
   *   self.monitor(worker);
   *   console.log((await self.receive("DOWN")).reason); // normal
   * });
   */
  monitor(this: Pid<Down>, target: Address): Ref;
  /** Ends a monitor. With `flush`, also removes its `DOWN` if that has already arrived. */
  demonitor(
    ref: Ref,
    options?: {
      /**
       * Also removes the monitor's `DOWN` from the mailbox, if it is there. Off by default.
       */
      readonly flush?: boolean | undefined;
    },
  ): void;
  /** Spawns a process and monitors it in one step. */
  spawnMonitor<N, A extends unknown[]>(
    this: Pid<Down>,
    body: Body<N, A>,
    ...args: A
  ): {
    /**
     * The new process.
     */
    pid: Pid<N>;
    /**
     * The monitor, as its `DOWN` message will name it.
     */
    ref: Ref;
  };

  /**
   * Ends this process, with the reason `"normal"` by default. It throws to unwind the body, and no `catch` undoes it.
   */
  exit(reason?: unknown): never;
  /** As the function `sendExit`, but the signal names this process as its sender, also after an `await`. */
  sendExit(pid: Pid, reason: unknown): void;
  /** `return self.become(body, ...args)` goes on as `body`, with the same pid and mailbox. */
  become<A extends unknown[]>(body: (self: Self<M>, ...args: A) => void, ...args: A): Become;

  /** Aborted when this process exits. */
  readonly signal: AbortSignal;
  /** A pino child logger, whose entries name this process. */
  readonly log: Logger;
  /** Lets `for await (const message of self)` receive every message in turn. */
  [Symbol.asyncIterator](): AsyncIterator<M>;
}
