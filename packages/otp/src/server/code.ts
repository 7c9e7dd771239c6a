import { checkFunction, checkObject, checkOptions, checkText, preview } from "@beamish/actors/internal";

/** Any callback, once its types have done their work. */
export type Callback = (first: never, second: never) => unknown;

/** A server's callbacks, checked and in one shape, whatever was left out. */
export interface Code {
  readonly name: string;
  readonly init: Callback;
  /** Maps, so that `"toString"` and `"__proto__"` are requests like any other. */
  readonly calls: ReadonlyMap<string, Callback>;
  readonly casts: ReadonlyMap<string, Callback>;
  readonly info: Callback | undefined;
  readonly idle: Callback | undefined;
  readonly terminate: Callback | undefined;
  readonly formatState: ((state: never) => unknown) | undefined;
}

const FIELDS = ["name", "init", "calls", "casts", "info", "idle", "terminate", "formatState"] as const;

export function compile(spec: Partial<Record<(typeof FIELDS)[number], unknown>>): Code {
  checkOptions("defineServer", spec, FIELDS);
  const name = checkText("defineServer: name", spec.name);
  const where = `defineServer ${preview(name)}`;
  return {
    name,
    init: checkFunction(`${where}: init`, spec.init as Callback),
    calls: handlerTable(`${where}: calls`, spec.calls),
    casts: handlerTable(`${where}: casts`, spec.casts),
    info: optionalCallback(`${where}: info`, spec.info),
    idle: optionalCallback(`${where}: idle`, spec.idle),
    terminate: optionalCallback(`${where}: terminate`, spec.terminate),
    formatState: optionalCallback(`${where}: formatState`, spec.formatState) as Code["formatState"],
  };
}

export function optionalCallback(what: string, callback: unknown): Callback | undefined {
  return callback === undefined ? undefined : checkFunction(what, callback as Callback);
}

export function handlerTable(what: string, table: unknown = {}): Map<string, Callback> {
  checkObject(what, table);
  const entries = Object.entries(table as Record<string, Callback>);
  return new Map(
    entries.map(([request, handler]) => [request, checkFunction(`${what}.${request}`, handler).bind(table)]),
  );
}
