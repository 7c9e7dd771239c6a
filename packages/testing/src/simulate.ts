import { runExclusively } from "./exclusive.ts";
import { SimulationError } from "./failure.ts";
import { settingsOf } from "./settings.ts";
import type { Scenario, SimulateOptions } from "./types.ts";

/**
 * Runs a scenario in a fresh runtime, whose clock jumps to the next timer when all is idle, and whose schedule comes
 * from the seed. Gives what the scenario returns.
 *
 * Rejects with what the scenario throws, or else with a `SimulationError` whose code is `scenario_failed` (a crash that
 * nothing noticed), `stuck` or `real_io`.
 *
 * @example
 * await simulate(async (sim) => {
 *   const probe = sim.probe<string>();
 *   sendAfter(3_600_000, probe.pid, "an hour later");
 *   await probe.expectMessage("an hour later", { timeout: 3_600_000 }); // Takes no real time.
 * });
 */
export async function simulate<T>(scenario: Scenario<T>, options: SimulateOptions = {}): Promise<T> {
  const { value, verdict, history } = await runExclusively(
    "simulate",
    scenario,
    settingsOf("simulate", scenario, options),
  );
  if (verdict === null) return value as T;
  // Untouched, so that a test runner can show its own assertion's diff.
  throw verdict.thrown ? verdict.cause : new SimulationError(verdict, history);
}
