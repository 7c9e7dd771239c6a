import { BeamishError, type ErrorCode } from "@beamish/actors";
import { emit } from "@beamish/actors/internal";
import { isInstance, log, preview, reasonFields } from "@beamish/actors/util";
import type { Entity } from "./entity.ts";

/** A failure that is ours to word, and not a throw of the handler's. */
export class Fault {
  readonly code: ErrorCode;
  readonly what: string;
  readonly options: ErrorOptions | undefined;

  constructor(code: ErrorCode, what: string, options?: ErrorOptions) {
    this.code = code;
    this.what = what;
    this.options = options;
  }
}

/** What a caller is told when its request has thrown. */
export function errorFor(subject: string, thrown: unknown): BeamishError {
  if (isInstance(thrown, Fault))
    return new BeamishError(thrown.code, `${subject} failed: ${thrown.what}`, thrown.options);
  return new BeamishError("exited", `${subject} failed, and changed nothing: ${preview(thrown)}`, { cause: thrown });
}

export function reportError(entity: Entity, request: string, error: Error, reason: unknown, fields: object): void {
  const [{ type }, { key }] = [entity.home, entity];
  entity.services.totals.errors++;
  log("error", { ...fields, entity: type, key, request, ...reasonFields(reason) }, error.message);
  emit("entityError", { type, key, request, reason });
}
