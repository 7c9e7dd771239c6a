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
  const handlersOf = (what: string, spec: unknown, fallback?: StateHandlers): StateHandlers => {
    checkOptions(what, spec, ["calls", "casts", "info", "timeout", "enter"]);
    const given = spec as Record<string, unknown>;
    const table = (kind: "call" | "cast"): Map<string, Callback> => {
      const own = withSchemas(handlerTable(`${what}: ${kind}s`, given[`${kind}s`], adapt), kind, schemas);
      return new Map([...(fallback?.[`${kind}s`] ?? []), ...own]);
    };
    const one = (name: "info" | "timeout" | "enter"): Callback | undefined =>
      optionalCallback(`${what}: ${name}`, given[name], adapt) ?? fallback?.[name];
    return {
      calls: table("call"),
      casts: table("cast"),
      info: one("info"),
      timeout: one("timeout"),
      enter: one("enter"),
    };
  };
  const shared = handlersOf(`${where}: anyState`, anyState);
  return new Map(entries.map(([name, state]) => [name, handlersOf(`${where}: state ${preview(name)}`, state, shared)]));
}

export function checkState(what: string, chart: Chart, state: unknown): string {
  return chart.has(state as string) ? (state as string) : checkChoice(what, state, [...chart.keys()]);
}
