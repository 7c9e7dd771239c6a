import { BeamishError } from "@beamish/actors";
import { canSeeRealWork } from "./real-work.ts";
import type { Settings } from "./settings.ts";
import { type Outcome, Simulation } from "./simulation.ts";
import { routeRuntimesByStrand, strandIn } from "./strand.ts";
import type { Scenario } from "./types.ts";

let active: Simulation | null = null;
let last: Promise<unknown> | undefined;

/** Simulations run one at a time, because a thread has one configuration and one `events`. */
export function runExclusively(where: string, scenario: Scenario, settings: Settings): Promise<Outcome> {
  if (active !== null && strandIn(active.scheduler.runtime) !== undefined) {
    throw new BeamishError("invalid_argument", `${where}: simulations don't nest; call it outside the scenario`);
  }
  if (last === undefined && !canSeeRealWork()) {
    const why = "its async hooks don't report promises and I/O, so the virtual clock would jump past unfinished work";
    throw new BeamishError("unsupported", `${where}: this runtime can't run a simulation, as ${why}. Use Node.`);
  }
  const outcome = runAfter(last, scenario, settings);
  last = outcome.then(forget, forget);
  return outcome;
}

async function runAfter(previous: unknown, scenario: Scenario, settings: Settings): Promise<Outcome> {
  await previous;
  routeRuntimesByStrand();
  active = new Simulation(settings);
  try {
    return await active.run(scenario);
  } finally {
    active = null;
  }
}

function forget(): void {}
