/**
 * Whose code is running. A strand is a process with all the async code that it sets off, or else the scenario.
 *
 * Code finds its runtime through its strand. So code outside a simulation keeps the real runtime while one runs, and
 * what is left of a finished simulation keeps the dead one, where nothing is ever scheduled.
 */

import { AsyncLocalStorage } from "node:async_hooks";
import type { Operation, Process, Runtime } from "@beamish/actors/internal";
import { routeRuntimes } from "@beamish/actors/seams";
import { Queue } from "@beamish/actors/util";

export class Strand {
  readonly runtime: Runtime;
  /** Null for the scenario, and for what the kernel does in no process's turn. */
  readonly process: Process | null;
  /** What it can do next. These keep their order, as they do under the real scheduler. */
  readonly steps = new Queue<() => void>();
  /** The pending operations that its async code awaits. */
  readonly awaited = new Set<Operation<unknown>>();
  /** The step since which it has been waiting in line. */
  readySince = 0;
  /** This belongs to the strategy. */
  priority: number | undefined = undefined;

  constructor(runtime: Runtime, process: Process | null) {
    this.runtime = runtime;
    this.process = process;
  }

  run<T>(work: () => T): T {
    return storage.run(this, work);
  }

  describe(): string {
    return this.process?.describe() ?? "the scenario";
  }
}

const storage = new AsyncLocalStorage<Strand>();

export function currentStrand(): Strand | undefined {
  return storage.getStore();
}

/** The current strand, if the code that is running belongs to this runtime's simulation. */
export function strandIn(runtime: Runtime): Strand | undefined {
  const strand = storage.getStore();
  return strand?.runtime === runtime ? strand : undefined;
}

/** For good, since code from a simulation can wake at any later time. */
export function routeRuntimesByStrand(): void {
  routeRuntimes(runtimeOfStrand);
}

function runtimeOfStrand(): Runtime | undefined {
  return storage.getStore()?.runtime;
}
