import type { Address, Op, Pid, Self, WaitOptions } from "@beamish/actors";
import type { ChildOptions, ChildSpec } from "./child.ts";
import type { Handle } from "./handle.ts";
import type { Eventually } from "./reply.ts";
import type { StartOptions } from "./server.ts";

/** A pool of workers whose handles are `W`s. */
export interface PoolSpec<W> {
  /** How many workers there are. */
  readonly size: number;
  /** How each is started. A worker that exits is always replaced. */
  readonly worker: ChildSpec<W>;
  /** How many runs may wait for a worker. One more fails with `overloaded`. Unlimited by default. */
  readonly maxWaiting?: number | undefined;
}

/** A way to borrow a pool's workers. Its `stop` lets the running jobs end, and refuses those that wait. */
export interface PoolHandle<W, P = Pid> extends Handle<P> {
  /**
   * Waits for a worker, first come first served, and gives what `job` returns or throws. The job runs in a process of
   * its own, and has the worker to itself until it ends. `timeout` covers the wait and the job, and there is none by
   * default. Rejects with `overloaded`, `timeout`, `cancelled`, `exited` or `noproc`.
   *
   * @example
   * const Doubler = defineServer({ name: "Doubler", init: () => {}, calls: { double: (_ctx, n: number) => n * 2 } });
   * const pool = await Pool.start({ size: 4, worker: Doubler.child() });
   * console.log(await pool.run((worker) => worker.call("double", 21), { timeout: 1000 })); // 42
   */
  run<T>(job: (worker: W, self: Self) => Eventually<T>, options?: WaitOptions): Op<T>;
}

/** The type of `Pool`. */
export interface PoolApi {
  /**
   * Starts all the workers. If one fails to, the rest are stopped, and this rejects with `start_failed`.
   *
   * @example
   * const Client = defineServer({ name: "Client", init: (url: string) => ({ url }) });
   * const pool = await Pool.start({ size: 4, worker: Client.child("http://localhost:8080"), maxWaiting: 100 });
   */
  start<W>(spec: PoolSpec<W>, options?: StartOptions): Op<PoolHandle<W>>;
  /** Describes a pool as a supervisor's child. */
  child<W>(spec: PoolSpec<W>, options?: ChildOptions): ChildSpec<PoolHandle<W>>;
  /** A handle for the pool at this address, whose workers' handles are `W`s. */
  at<W = unknown>(address: Address): PoolHandle<W, Pid | undefined>;
}
