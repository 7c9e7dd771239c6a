/** For tests that run in virtual time. */

import { getEventListeners } from "node:events";
import { exited, type Pid, type Self, type Steps, spawn } from "beamish";
import { type Scenario, type Sim, simulate } from "beamish/testing";
import { test } from "vitest";

/** A test that runs in a simulation, where it may kill what it likes. */
export function simulated(name: string, scenario: Scenario): void {
  test(name, async () => void (await simulate(scenario, { allowCrashes: true })));
}

export const warnings = (sim: Sim) => sim.logs.filter(({ level }) => level === 40).map(({ msg }) => msg);
export const errors = (sim: Sim) => sim.logs.filter(({ level }) => level === 50).map(({ msg }) => msg);

/** Waits for an operation from now on, and gives its value or its error. */
export const outcome = (op: PromiseLike<unknown>) => Promise.resolve(op).catch((error) => error);

export function abortedIn(sim: Sim, ms: number, reason: unknown = "enough"): AbortSignal {
  const controller = new AbortController();
  void sim.sleep(ms).then(() => controller.abort(reason));
  return controller.signal;
}

// Nothing public shows a leak of these three.
export const listenerCount = (signal: AbortSignal) => getEventListeners(signal, "abort").length;
export const hookCount = (pid: Pid) => [...(pid.hooks ?? [])].length;
export const timerCount = (pid: Pid) => pid.runtime.timers.heap.alarms.length;

/** Plays a generator that `yield`s its waits, either as a generator body does or as an async one does. */
export const STYLES = {
  *generator(script: Generator): Steps<unknown> {
    try {
      let step = script.next();
      while (!step.done) {
        let value: unknown;
        try {
          value = yield* step.value;
        } catch (error) {
          step = script.throw(error);
          continue;
        }
        step = script.next(value);
      }
      return step.value;
    } finally {
      script.return(undefined);
    }
  },
  async async(script: Generator): Promise<unknown> {
    let step = script.next();
    while (!step.done) {
      let value: unknown;
      try {
        value = await step.value;
      } catch (error) {
        step = script.throw(error);
        continue;
      }
      step = script.next(value);
    }
    return step.value;
  },
};

/** Two tests, whose script is the body of a process in each style. */
export function inBothStyles(name: string, script: (self: Self, sim: Sim) => Generator): void {
  for (const [style, play] of Object.entries(STYLES)) {
    simulated(`${name} (${style})`, async (sim) => {
      const reason = await exited(spawn((self: Self) => play(script(self, sim))));
      if (reason !== "normal") throw reason;
    });
  }
}

/** In such a script, gives the error of a wait. */
export function* caught(op: unknown): Generator {
  try {
    return { notAnError: yield op };
  } catch (error) {
    return error;
  }
}
