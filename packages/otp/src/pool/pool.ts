import type { Op, Pid, WaitOptions } from "@beamish/actors";
import { attemptWait, resolve } from "@beamish/actors/internal";
import { checkCount, checkFunction, checkOptions, invalid } from "@beamish/actors/util";
import { checkSpec } from "../server/child-spec.ts";
import { ServerDefinition } from "../server/definition.ts";
import { BaseHandle } from "../server/handle.ts";
import { supervisorCode } from "../supervisor/supervision.ts";
import type { PoolApi, PoolHandle, PoolSpec } from "../types/pool.ts";
import { Lending, type PoolPlan } from "./lending.ts";
import { type Job, startRun } from "./run.ts";

const code = supervisorCode<Lending>("Pool", Lending.init, { "Pool.run": ({ state }) => state.borrow() });

class Handle extends BaseHandle implements PoolHandle<unknown, Pid | undefined> {
  run<T>(job: unknown, options?: WaitOptions): Op<T> {
    return attemptWait("run", options, Infinity, (timeout) =>
      startRun(resolve("run", this.address), checkFunction("run: job", job as Job), timeout),
    ) as Op<T>;
  }
}

class PoolDefinition extends ServerDefinition<Handle> {
  override readonly shutdown = Infinity;

  protected override prepare(arg: unknown): PoolPlan {
    checkOptions("Pool", arg, ["size", "worker", "maxWaiting"]);
    const { size, worker, maxWaiting = Infinity } = arg as PoolSpec<unknown>;
    if (checkCount("Pool: size", size, 1) === Infinity) throw invalid("Pool: size", "finite", size);
    const spec = checkSpec("Pool: worker", worker);
    const { name } = spec.options;
    if (name !== undefined && size > 1)
      throw invalid("Pool: worker", "without a name, which only one could have", name);
    return {
      placeKeys: Array.from({ length: size }, () => ({})),
      spec: spec.with({ restart: "permanent", significant: false }),
      maxWaiting: checkCount("Pool: maxWaiting", maxWaiting, 0),
    };
  }
}

/**
 * A fixed number of workers, each lent to one job at a time. One that dies is replaced. It limits concurrency, and adds
 * no cores.
 *
 * @example
 * const Doubler = defineServer({ name: "Doubler", init: () => {}, calls: { double: (_ctx, n: number) => n * 2 } });
 * const pool = await Pool.start({ size: 4, worker: Doubler.child() });
 * console.log(await pool.run((worker) => worker.call("double", 21))); // 42
 */
export const Pool = new PoolDefinition(code, (address) => new Handle(address)) as unknown as PoolApi;
