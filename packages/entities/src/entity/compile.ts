/** Turns what `defineEntity` is given into the code of a server, whose state is the `Entity`. */

import { BeamishError } from "@beamish/actors";
import { checkFunction, checkOptions, preview } from "@beamish/actors/util";
import {
  assertSchemasUsed,
  type Callback,
  type Code,
  compile,
  compileSchemas,
  HandlerTable,
  handlerTable,
  optionalCallback,
  swapFields,
  type View,
} from "@beamish/otp/internal";
import { encode } from "../format/encode.ts";
import { checkTypeName } from "../format/keys.ts";
import type { EntityCode } from "./code.ts";
import { Effects } from "./effects.ts";
import type { Entity } from "./entity.ts";
import { addOutcomes, isPlainFunction, jobTable } from "./job-code.ts";
import { logCodeOf } from "./log-code.ts";
import { checkRange, LARGEST_SIZE, type TurnOptions, turnOptionsOf } from "./settings.ts";
import { takeTurn } from "./turn.ts";

const FIELDS = [
  "name",
  "init",
  "calls",
  "casts",
  "reads",
  "jobs",
  "done",
  "failed",
  "log",
  "schemas",
  "version",
  "migrate",
  "formatState",
  "retry",
  "turnTimeout",
] as const;

/** It keeps the users' handlers, whose names an upgrade compares, but the server is given a turn for every request. */
class Turns extends HandlerTable<Callback> {
  override find(): Callback {
    return takeTurn;
  }
}

export function compileEntity(spec: Partial<Record<(typeof FIELDS)[number], unknown>>): EntityCode {
  checkOptions("defineEntity", spec, FIELDS);
  const name = checkTypeName("defineEntity: name", spec.name);
  const where = `defineEntity ${preview(name)}`;
  const calls = new Turns(handlerTable(`${where}: calls`, spec.calls));
  const casts = new Turns(handlerTable(`${where}: casts`, spec.casts));
  const schemas = compileSchemas(where, spec.schemas);
  const reads = new Map<string, "plain" | "waits">();
  for (const [request, handler] of handlerTable(`${where}: reads`, spec.reads)) {
    if (calls.has(request))
      throw new BeamishError("invalid_argument", `${where}: ${preview(request)} is in both calls and reads`);
    calls.set(request, handler);
    reads.set(request, isPlainFunction(handler) && !schemas.has(request) ? "plain" : "waits");
  }
  assertSchemasUsed(where, schemas, calls, casts);
  const jobs = jobTable(where, spec.jobs);
  const outcomes = ["done", "failed"] as const;
  const plainOutcomes = new Set(outcomes.flatMap((outcome) => addOutcomes(where, casts, jobs, outcome, spec[outcome])));
  const { version = 1, migrate } = swapFields(where, spec);
  checkRange(`${where}: version`, version, 0, 2 ** 31 - 1);
  const init = checkFunction(`${where}: init`, spec.init);
  const formatState = optionalCallback(`${where}: formatState`, spec.formatState) as Code["formatState"];
  const own = {
    init,
    migrate,
    formatState,
    schemas,
    reads,
    jobs,
    log: logCodeOf(where, spec.log),
    plainOutcomes,
    ...turnOptionsOf(where, spec as TurnOptions),
  } as EntityCode["own"];
  const view = viewOf(version);
  return {
    ...compile({ name, init: (entity: Entity) => entity }),
    kind: "entity",
    calls,
    casts,
    version,
    // An entity with no sound state of the old version is left for its next turn to deal with.
    migrate: migrate && ((state, from) => (state === undefined ? undefined : migrate(state, from))),
    formatState: (entity: Entity) => {
      const state = view.read(entity as never);
      return formatState === undefined || state === undefined ? state : formatState(state as never);
    },
    hasSecrets: formatState !== undefined,
    view,
    own,
  };
}

/** How `upgrade` and `sys` see the state. What they write is committed as a turn's state is. */
function viewOf(version: number): View {
  return {
    read: (entity: Entity) => entity.saved.peek(version),
    check(_where, state) {
      encode(state, "state", LARGEST_SIZE);
      return state;
    },
    write({ state: entity }: { state: Entity }, state) {
      const { saved } = entity;
      if (state === undefined || entity.isGone) return;
      const row = { state: encode(state, "state", LARGEST_SIZE), version };
      if (!saved.isStored && (saved.version !== version || saved.equals(row))) return saved.forget();
      if (saved.equals(row)) return;
      saved.set(row, true);
      entity.submit(null, Object.assign(new Effects(), { state: row, bytes: row.state.length }), null);
      entity.advance();
    },
  };
}
