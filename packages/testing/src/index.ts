export { explore } from "./explore.ts";
export { SimulationError } from "./failure.ts";
export { simulate } from "./simulate.ts";
export type { Exploration, ExploreOptions, LogEntry, Probe, Scenario, Sim, SimulateOptions } from "./types.ts";
