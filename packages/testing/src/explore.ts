import { BeamishError } from "@beamish/actors";
import { checkCount, preview } from "@beamish/actors/util";
import { runExclusively } from "./exclusive.ts";
import { SimulationError } from "./failure.ts";
import { settingsOf } from "./settings.ts";
import type { Exploration, ExploreOptions, Scenario } from "./types.ts";

/**
 * Looks for races: simulates a scenario under one seed after another, each of which runs the processes in a different
 * order.
 *
 * Rejects at the first that fails, with a `SimulationError` whose code is `scenario_failed`, `stuck` or `real_io`, and
 * whose `seed` replays it. Rejects with `invalid_argument` if `kill` never matched a process.
 *
 * @example
 * const Counter = defineServer({ name: "Counter", init: () => 0, calls: { next: (ctx) => ++ctx.state } });
 * await explore(async () => {
 *   const counter = await Counter.start();
 *   const clients = [1, 2].map(() => spawn(async () => await counter.call("next")));
 *   await Promise.all(clients.map((client) => exited(client)));
 *   if ((await counter.call("next")) !== 3) throw new Error("an update was lost");
 * }, { runs: 200 });
 */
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
