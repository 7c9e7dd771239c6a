import { Thread } from "beamish/cluster";
import { Supervisor } from "beamish/otp";
import type { Work } from "./coordinator.ts";
import { Cruncher } from "./cruncher.ts";

export interface Pool {
  work: Work<number>;
  stop(): Promise<void>;
}

/** Starts supervised threads that run `module`. Its work gives each job to the one that has the fewest. */
export async function startPool(module: URL, size: number): Promise<Pool> {
  const threads = Array.from({ length: size }, (_, index) => ({ node: `thread-${index + 1}`, jobs: 0 }));
  // A thread has nothing to save, so a stop needn't wait for the jobs that it has been given.
  const children = threads.map(({ node }) => Thread.child(module, { name: node, shutdown: "kill" }));
  const supervisor = await Supervisor.start({ children });
  return {
    *work(_self, job) {
      const thread = threads.reduce((best, other) => (other.jobs < best.jobs ? other : best));
      thread.jobs++;
      try {
        // The coordinator keeps the time.
        return yield* Cruncher.at({ node: thread.node, name: "cruncher" }).call("primes", job, { timeout: Infinity });
      } finally {
        thread.jobs--;
      }
    },
    stop: () => supervisor.stop(),
  };
}
