/** From a stored row to a state of the present code's version. Each of these throws a `Fault` if it can't. */

import type { Steps } from "@beamish/actors";
import { outcomeOf, type Process } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { encode } from "../format/encode.ts";
import type { EntityCode } from "./code.ts";
import type { Entity } from "./entity.ts";
import { Fault } from "./fault.ts";
import { decodeRow } from "./saved-state.ts";

function damage(entity: Entity, what: string, options?: ErrorOptions): Fault {
  entity.isDamaged = true;
  return new Fault("unreadable", what, options);
}

export function decodeState(entity: Entity, text: unknown, version: number): unknown {
  try {
    return decodeRow(text, version);
  } catch (cause) {
    throw damage(entity, `its stored state is damaged: ${preview(cause)}`, { cause });
  }
}

/** Gives the new state's text. */
export function* migrate(
  process: Process,
  entity: Entity,
  code: EntityCode,
  text: unknown,
  from: number,
): Steps<string> {
  const { version, own } = code;
  const old = decodeState(entity, text, from);
  if (from > version) throw damage(entity, `its stored state has version ${from}, but this code has only ${version}`);
  // Passing it on as it is would mark it as new for good, and put it beyond the reach of the `migrate` that was forgotten.
  if (own.migrate === undefined)
    throw damage(entity, `its stored state has version ${from}, and there is no \`migrate\``);
  try {
    const migrated = yield* outcomeOf(process, own.migrate(old, from));
    if (migrated === undefined && old !== undefined) throw new TypeError("migrate returned undefined");
    return encode(migrated, "state", entity.services.settings.maxSize);
  } catch (cause) {
    throw damage(entity, `its state could not migrate from version ${from} to ${version}: ${preview(cause)}`, {
      cause,
    });
  }
}
