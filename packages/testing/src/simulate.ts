import { runExclusively } from "./exclusive.ts";
import { SimulationError } from "./failure.ts";
import { settingsOf } from "./settings.ts";
import type { Scenario, SimulateOptions } from "./types.ts";

/**
 * Runs a scenario in a fresh runtime, whose clock jumps to the next timer when all is idle, and whose schedule comes
 * from the seed. Gives what the scenario returns, or rejects with what it throws, or else with a `SimulationError`.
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
