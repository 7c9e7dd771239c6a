import type { Steps } from "@beamish/actors";
import { outcomeOf } from "@beamish/actors/internal";
import { checkDuration, checkFunction, checkOptions, checkText, invalid, preview } from "@beamish/actors/util";
import { type Callback, optionalCallback, SWAP_FIELDS, swapFields } from "../server/code.ts";
import { ServerDefinition } from "../server/definition.ts";
import { CallHandle } from "../server/handle.ts";
import { HandlerTable } from "../server/handler-table.ts";
import type { Instance } from "../server/instance.ts";
import { recordDefinition } from "../server/lineage.ts";
import { assertSchemasUsed, compileSchemas } from "../server/schemas.ts";
import { exposing } from "../server/spread.ts";
import type { MachineRequests, MachineSpec, MachineState } from "../types/machine.ts";
import type { WithInputs } from "../types/schema.ts";
import type { Definition } from "../types/server.ts";
import { type Chart, checkState, compileChart } from "./chart.ts";
import { exposePosition, exposeSelf } from "./context.ts";
import { Machine, type MachineCode } from "./machine.ts";

const FIELDS = [
  "name",
  "init",
  "states",
  "anyState",
  "terminate",
  "formatState",
  "drain",
  "schemas",
  ...SWAP_FIELDS,
] as const;

/**
 * Defines a state machine: a server whose handlers depend on the state that it is in. Its handles accept the calls and
 * casts of all its states, and infer their replies. Throws `invalid_argument` for a bad spec.
 *
 * @example
 * const Door = defineMachine({
 *   name: "Door",
 *   init: () => ({ state: "closed", data: { visitors: 0 } }),
 *   states: {
 *     closed: { casts: { open: (ctx) => ctx.goto("open") } },
 *     open: { calls: { walkIn: (ctx) => ++ctx.data.visitors } },
 *   },
 * });
 * const door = await Door.start();
 * door.cast("open");
 * console.log(await door.call("walkIn")); // 1
 */
export function defineMachine<A, N extends string, D, States, Any, Schemas = unknown>(
  spec: MachineSpec<A, N, D, States, Any, Schemas>,
): Definition<
  A,
  WithInputs<MachineRequests<States, Any, "calls">, Schemas>,
  WithInputs<MachineRequests<States, Any, "casts">, Schemas>
> {
  return new ServerDefinition(recordDefinition(compile(spec)), (address) => new CallHandle(address)) as never;
}

function compile(spec: Partial<Record<(typeof FIELDS)[number], unknown>>): MachineCode {
  checkOptions("defineMachine", spec, FIELDS);
  const name = checkText("defineMachine: name", spec.name);
  const where = `defineMachine ${preview(name)}`;
  const init = checkFunction(`${where}: init`, spec.init as Callback);
  const schemas = compileSchemas(where, spec.schemas);
  const adapt = exposing(exposePosition);
  const chart = compileChart(where, schemas, adapt, spec.states, spec.anyState);
  const [calls, casts] = [dispatchTable(chart, "calls"), dispatchTable(chart, "casts")];
  assertSchemasUsed(where, schemas, calls, casts);
  const terminate = optionalCallback(`${where}: terminate`, spec.terminate, adapt);
  const format = (optionalCallback(`${where}: formatState`, spec.formatState) ?? ((shown: never) => shown)) as (
    shown: object,
  ) => unknown;
  return {
    kind: "machine",
    name,
    chart,
    takesInstance: true,
    *init(arg: never, instance: Instance): Steps<Machine> {
      const machine = new Machine(instance);
      const first = yield* outcomeOf(instance.process, init(arg, exposeSelf(machine.newContext())));
      return machine.begin(checkPosition(`${name}: what init returns`, chart, first));
    },
    calls: new HandlerTable(calls),
    casts: new HandlerTable(casts),
    info: dispatch,
    idle: undefined,
    terminate: ({ state }: Instance<Machine>, reason: never) => terminate?.(state.newContext(), reason),
    formatState: ({ state, data }: Machine) => format({ state, data }),
    hasSecrets: spec.formatState !== undefined,
    drain: checkDuration(`${where}: drain`, spec.drain ?? 0),
    ...swapFields(where, spec),
    view: {
      read: ({ state, data }: Machine) => ({ state, data }),
      check: (what, position) => checkPosition(what, chart, position),
      write: ({ state }, position) => (state as Machine).place(position as MachineState<string, unknown>),
    },
  };
}

function dispatch({ state, message }: Instance<Machine>): unknown {
  return state.dispatch(message);
}

function dispatchTable(chart: Chart, kind: "calls" | "casts"): Map<string, Callback> {
  const requests = [...chart.values()].flatMap((handlers) => [...handlers[kind].keys()]);
  return new Map(requests.map((request) => [request, dispatch]));
}

function checkPosition(what: string, chart: Chart, position: unknown): MachineState<string, unknown> {
  if (typeof position !== "object" || position === null) throw invalid(what, "{ state, data }", position);
  const { state, data } = position as MachineState<string, unknown>;
  return { state: checkState(`${what}: state`, chart, state), data };
}
