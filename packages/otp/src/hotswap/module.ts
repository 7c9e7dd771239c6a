import { BeamishError } from "@beamish/actors";
import { checkObject, checkOptions, checkText, preview } from "@beamish/actors/util";
import { type Callback, handlerTable, swapFields } from "../server/code.ts";
import { currentOf, type Version } from "../server/lineage.ts";

export interface ModuleCode extends Version {
  readonly functions: ReadonlyMap<string, Callback>;
}

/** Kept apart, so that a module's own keys are its functions and nothing else. */
export const moduleCodes = new WeakMap<object, ModuleCode>();

/**
 * Makes functions swappable by `upgrade` and `reload`, for plain processes. A call through the result runs the current
 * version. A direct call, by name or through `this`, stays in its own version.
 */
export function defineModule<F extends Record<string, (...args: never) => void>>(spec: {
  /**
   * Names the module in reports and errors, and lets `reload` find its successor.
   */
  readonly name: string;
  /**
   * A whole number for an upgrade's report: 1 by default.
   */
  readonly version?: number;
  /**
   * The functions that an upgrade replaces. The result has one of the same name for each.
   */
  readonly functions: F;
}): Readonly<F> {
  checkOptions("defineModule", spec, ["name", "version", "functions"]);
  const name = checkText("defineModule: name", spec.name);
  const where = `defineModule ${preview(name)}`;
  checkObject(`${where}: functions`, spec.functions);
  const functions = handlerTable(`${where}: functions`, spec.functions);
  const code: ModuleCode = { kind: "module", name, version: swapFields(where, spec).version, functions };
  const module = Object.freeze(Object.fromEntries([...functions.keys()].map((key) => [key, qualified(code, key)])));
  moduleCodes.set(module, code);
  return module as unknown as F;
}

function qualified(code: ModuleCode, key: string): (...args: unknown[]) => unknown {
  const call = (...args: unknown[]): unknown => {
    const current = currentOf(code).functions.get(key) as ((...args: unknown[]) => unknown) | undefined;
    if (current !== undefined) return current(...args);
    throw new BeamishError(
      "unknown_request",
      `Module ${preview(code.name)} no longer has the function ${preview(key)}`,
    );
  };
  // A process goes by the name of its body.
  return Object.defineProperty(call, "name", { value: key });
}
