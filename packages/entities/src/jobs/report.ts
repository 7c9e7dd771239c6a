/** What the log and the events are told of jobs. */

import type { Events } from "@beamish/actors";
import { emit } from "@beamish/actors/internal";
import { log, preview, reasonFields } from "@beamish/actors/util";
import type { Entity } from "../entity/entity.ts";
import type { JobRow } from "../store/jobs.ts";

export function describeJob(entity: Entity, { name }: JobRow): string {
  return `Job ${preview(name)} of ${entity}`;
}

export function report(
  entity: Entity,
  row: JobRow,
  status: Events["jobChange"]["status"],
  attempt: number,
  reason?: unknown,
): void {
  const [{ type, id, name }, { key }] = [row, entity];
  emit("jobChange", { type, key, id, name, status, attempt, reason });
  if (status !== "retrying" && status !== "failed") return;
  const fields = { entity: type, key, job: name, id, attempt, ...reasonFields(reason) };
  const subject = describeJob(entity, row);
  if (status === "retrying") log("warn", fields, `${subject} will be tried again, after ${preview(reason)}`);
  else {
    log("error", fields, `${subject} has failed in attempt ${attempt}: ${preview(reason)}`);
    emit("jobFailed", { type, key, id, name, attempt, reason });
  }
}
