import {
  checkDuration,
  checkFunction,
  checkObject,
  checkOptions,
  checkText,
  invalid,
  preview,
} from "@beamish/actors/util";
import { HandlerTable } from "./handler-table.ts";
import type { Version } from "./lineage.ts";
import { assertSchemasUsed, compileSchemas, withSchemas } from "./schemas.ts";

/** Any callback, once its types have done their work. */
export type Callback = (first: never, second: never) => unknown;

/** Gives a callback that does the same as this one. */
export type Adapter = (callback: Callback) => Callback;

/** A server's callbacks, checked and in one shape, whatever was left out. */
export interface Code extends Version {
  /** Whether the callbacks are Beamish's own, and take the `Instance` in place of a `ctx`. */
  readonly takesInstance: boolean;
  readonly init: Callback;
  readonly calls: HandlerTable<Callback>;
  readonly casts: HandlerTable<Callback>;
  readonly info: Callback | undefined;
  readonly idle: Callback | undefined;
  readonly terminate: Callback | undefined;
  readonly formatState: ((state: never) => unknown) | undefined;
  /** Whether its author has given it a `formatState`, and so what it is sent may be secret too. */
  readonly hasSecrets: boolean;
  /** How long an orderly stop waits for deferred replies. */
  readonly drain: number;
  readonly migrate: Callback | undefined;
  readonly revert: Callback | undefined;
  readonly view: View;
}

/** The state as users know it, which for a behaviour that is built on the server is only a part of the server's. */
export interface View {
  read(state: never): unknown;
  /** Gives the value back if it can be written, and throws if not. */
  check(where: string, value: unknown): unknown;
  /** Null where users may only look. */
  readonly write: ((instance: { state: never }, value: unknown) => void) | null;
}

const WHOLE_STATE: View = {
  read: (state) => state,
  check: (_where, value) => value,
  write(instance, value) {
    instance.state = value as never;
  },
};

const unchanged: Adapter = (callback) => callback;

export const SWAP_FIELDS = ["version", "migrate", "revert"] as const;
const FIELDS = [
  "name",
  "init",
  "calls",
  "casts",
  "info",
  "idle",
  "terminate",
  "formatState",
  "drain",
  "schemas",
  ...SWAP_FIELDS,
] as const;

type Spec = Partial<Record<(typeof FIELDS)[number], unknown>>;

/** One of Beamish's own behaviours, which can't be upgraded, and shows only what `formatState` gives. */
export function compile(spec: Spec): Code {
  const code = compileServer(spec, unchanged);
  return {
    ...code,
    kind: "built-in",
    takesInstance: true,
    hasSecrets: true,
    view: { ...WHOLE_STATE, read: (state) => code.formatState?.(state), write: null },
  };
}

export function compileServer(spec: Spec, adapt: Adapter): Code {
  checkOptions("defineServer", spec, FIELDS);
  const name = checkText("defineServer: name", spec.name);
  const where = `defineServer ${preview(name)}`;
  const schemas = compileSchemas(where, spec.schemas);
  const calls = new HandlerTable(withSchemas(handlerTable(`${where}: calls`, spec.calls, adapt), "call", schemas));
  const casts = new HandlerTable(withSchemas(handlerTable(`${where}: casts`, spec.casts, adapt), "cast", schemas));
  assertSchemasUsed(where, schemas, calls, casts);
  return {
    kind: "server",
    takesInstance: false,
    name,
    init: checkFunction(`${where}: init`, spec.init as Callback),
    calls,
    casts,
    info: optionalCallback(`${where}: info`, spec.info, adapt),
    idle: optionalCallback(`${where}: idle`, spec.idle, adapt),
    terminate: optionalCallback(`${where}: terminate`, spec.terminate, adapt),
    formatState: optionalCallback(`${where}: formatState`, spec.formatState) as Code["formatState"],
    hasSecrets: spec.formatState !== undefined,
    drain: checkDuration(`${where}: drain`, spec.drain ?? 0),
    ...swapFields(where, spec),
    view: WHOLE_STATE,
  };
}

export function swapFields(
  where: string,
  { version, migrate, revert }: Spec,
): Pick<Code, (typeof SWAP_FIELDS)[number]> {
  if (version !== undefined && !(Number.isInteger(version) && (version as number) >= 0)) {
    throw invalid(`${where}: version`, "a whole number of at least 0", version);
  }
  return {
    version: version as number | undefined,
    migrate: optionalCallback(`${where}: migrate`, migrate),
    revert: optionalCallback(`${where}: revert`, revert),
  };
}

export function optionalCallback(what: string, callback: unknown, adapt: Adapter = unchanged): Callback | undefined {
  return callback === undefined ? undefined : adapt(checkFunction(what, callback as Callback));
}

export function handlerTable(what: string, table: unknown = {}, adapt: Adapter = unchanged): Map<string, Callback> {
  checkObject(what, table);
  if (inheritsMethods(table as object)) throw invalid(what, "an object whose functions are its own properties", table);
  const entries = Object.entries(table as Record<string, Callback>);
  return new Map(
    entries.map(([request, handler]) => [request, adapt(checkFunction(`${what}.${request}`, handler)).bind(table)]),
  );
}

/** As a `Map` or an instance of a class does. They would be left out of the table without a word. */
function inheritsMethods(table: object): boolean {
  const prototype = Object.getPrototypeOf(table);
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return false;
  return Object.getOwnPropertyNames(prototype).some((key) => key !== "constructor");
}
