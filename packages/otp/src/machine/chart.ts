import { checkChoice, checkObject, checkOptions, invalid, preview } from "@beamish/actors/util";
import { type Adapter, type Callback, handlerTable, optionalCallback } from "../server/code.ts";
import { type Schemas, withSchemas } from "../server/schemas.ts";

/** The handlers of one state, with those of `anyState` filled in. */
export interface StateHandlers {
  readonly calls: ReadonlyMap<string, Callback>;
  readonly casts: ReadonlyMap<string, Callback>;
  readonly info: Callback | undefined;
  readonly timeout: Callback | undefined;
  readonly enter: Callback | undefined;
}

/** Every state of a machine, by name. */
export type Chart = ReadonlyMap<string, StateHandlers>;

export function compileChart(
  where: string,
  schemas: Schemas,
  adapt: Adapter,
  states: unknown,
  anyState: unknown = {},
): Chart {
  checkObject(`${where}: states`, states);
  const entries = Object.entries(states as object);
  if (entries.length === 0) throw invalid(`${where}: states`, "an object with at least one state", states);
  const fallback = handlersOf(`${where}: anyState`, schemas, adapt, anyState);
  return new Map(
    entries.map(([name, state]) => [
      name,
      handlersOf(`${where}: state ${preview(name)}`, schemas, adapt, state, fallback),
    ]),
  );
}

function handlersOf(
  where: string,
  schemas: Schemas,
  adapt: Adapter,
  spec: unknown,
  fallback?: StateHandlers,
): StateHandlers {
  checkOptions(where, spec, ["calls", "casts", "info", "timeout", "enter"]);
  const { calls, casts, info, timeout, enter } = spec as Record<string, unknown>;
  return {
    calls: new Map([
      ...(fallback?.calls ?? []),
      ...withSchemas(handlerTable(`${where}: calls`, calls, adapt), "call", schemas),
    ]),
    casts: new Map([
      ...(fallback?.casts ?? []),
      ...withSchemas(handlerTable(`${where}: casts`, casts, adapt), "cast", schemas),
    ]),
    info: optionalCallback(`${where}: info`, info, adapt) ?? fallback?.info,
    timeout: optionalCallback(`${where}: timeout`, timeout, adapt) ?? fallback?.timeout,
    enter: optionalCallback(`${where}: enter`, enter, adapt) ?? fallback?.enter,
  };
}

export function checkState(what: string, chart: Chart, state: unknown): string {
  return chart.has(state as string) ? (state as string) : checkChoice(what, state, [...chart.keys()]);
}
