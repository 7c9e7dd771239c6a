import { BeamishError } from "@beamish/actors";
import { checkCount, preview } from "@beamish/actors/util";
import { runExclusively } from "./exclusive.ts";
import { SimulationError } from "./failure.ts";
import { settingsOf } from "./settings.ts";
import type { Exploration, ExploreOptions, Scenario } from "./types.ts";

/** Simulates a scenario under one seed after another. Rejects at the first that fails, with a `SimulationError`. */
export async function explore(scenario: Scenario, options: ExploreOptions = {}): Promise<Exploration> {
  const settings = settingsOf("explore", scenario, options, ["runs"]);
  const runs = checkCount("explore: runs", options.runs ?? 100, 1);
  let [steps, kills] = [0, 0];
  for (let run = 0; run < runs; run++) {
    const { verdict, history } = await runExclusively("explore", scenario, { ...settings, seed: settings.seed + run });
    if (verdict !== null) throw new SimulationError(verdict, history);
    steps += history.steps;
    kills += history.kills.length;
  }
  // A misspelt name must not pass for resilience.
  if (settings.isVictim !== null && kills === 0) {
    const why = `killed nothing in ${runs} runs; expected it to match a process, but got ${preview(options.kill)}`;
    throw new BeamishError("invalid_argument", `explore: kill ${why}`);
  }
  return { runs, steps, kills };
}
