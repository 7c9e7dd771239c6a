import type { Address, Op, Pid, Self, WaitOptions } from "@beamish/actors";
import type { ChildOptions, ChildSpec } from "./child.ts";
import type { Handle } from "./handle.ts";
import type { Eventually } from "./reply.ts";
import type { StartOptions } from "./server.ts";

/** A way to wait for a task, or to end it. */
export interface TaskHandle<T, P = Pid> extends Handle<P> {
  /**
   * What the task returned, also long afterwards. Rejects with the error that it threw, or with `cancelled`, `exited`
   * or `timeout`. This timeout, unlike `start`'s, leaves the task running.
   */
  result(options?: WaitOptions): Op<T>;
  /** Ends the task at once and aborts its signal, without harm to its parent. Does nothing if it has ended. */
  cancel(): void;
}

/** How `Task.map` runs. */
export interface MapOptions {
  /** How many items run at once: 10 by default. */
  readonly concurrency?: number | undefined;
  /** Whether results come in the order of the items (the default), or as they finish. */
  readonly ordered?: boolean | undefined;
  /** Milliseconds for each item, after which it fails with `timeout`. Unlimited by default. */
  readonly timeout?: number | undefined;
  /** Cancels every item, and ends the loop with the signal's reason. In a process, pass `self.signal`. */
  readonly signal?: AbortSignal | undefined;
}

/** How one item of a `settled` map ended. */
export type MapOutcome<I, T> = PromiseSettledResult<T> & {
  /**
   * The item that the work was given.
   */
  readonly item: I;
};

/** What `Task.map` can go through: an array or any other iterable, an async iterable, or a stream. */
type Items<I> = Iterable<I> | AsyncIterable<I>;

/** The type of `Task`. */
export interface TaskApi {
  /**
   * Runs `work` as a process. A `timeout` limits the whole run, and a `signal` cancels it. Fails with `already_started`
   * if its `name` is taken, or `system_limit`; what goes wrong in the work comes from `result()`.
   *
   * @example
   * const task = await Task.start(async (self) => {
   *   await self.sleep(10);
   *   return 42;
   * }, { timeout: 1000 });
   * console.log(await task.result()); // 42
   */
  start<T, M>(work: (self: Self<M>) => Eventually<T>, options?: StartOptions<NoInfer<M>>): Op<TaskHandle<T, Pid<M>>>;
  /**
   * Describes `work`, or any process body, as a supervisor's child. By default it is restarted even when it returns, so
   * give `restart: "transient"` for work that ends.
   */
  child<T, M>(
    work: (self: Self<M>) => Eventually<T>,
    options?: ChildOptions<NoInfer<M>>,
  ): ChildSpec<TaskHandle<T, Pid<M>>>;
  /** A handle for the task at this address. */
  at<T = unknown>(address: Address): TaskHandle<T, Pid | undefined>;
  /**
   * Runs `work` on each item, in a task of its own, 10 at a time by default. A failed item doesn't end the loop: each
   * gives an outcome, as in `Promise.allSettled`.
   *
   * @example
   * for await (const outcome of Task.map(["1", "{"], async (text) => JSON.parse(text), { settled: true })) {
   *   console.log(outcome.item, outcome.status);
   * }
   */
  map<I, T>(
    items: Items<I>,
    work: (item: I, self: Self) => Eventually<T>,
    options: MapOptions & {
      /**
       * Gives `{ item, status, value }` or `{ item, status, reason }` for each item, in place of throwing.
       */
      readonly settled: true;
    },
  ): AsyncGenerator<MapOutcome<I, T>, void, undefined>;
  /**
   * Runs `work` on each item, in a task of its own, 10 at a time by default. A failure, or leaving the loop, cancels
   * the rest.
   *
   * The loop throws what an item threw, the reason of `signal`, or `timeout`, `exited` or `system_limit`.
   *
   * @example
   * const squares = Task.map([1, 2, 3], async (n) => n * n, { concurrency: 2, timeout: 5000 });
   * for await (const square of squares) console.log(square);
   */
  map<I, T>(
    items: Items<I>,
    work: (item: I, self: Self) => Eventually<T>,
    options?: MapOptions & {
      /**
       * Off by default, so the first failure ends the loop. With `true`, each item gives an outcome.
       */
      readonly settled?: false;
    },
  ): AsyncGenerator<T, void, undefined>;
}
