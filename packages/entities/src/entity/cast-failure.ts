/** What becomes of a stored cast that has failed: it is tried again later, or parked. */

import { emit } from "@beamish/actors/internal";
import { backoff, log, preview, reasonFields, wallTime } from "@beamish/actors/util";
import { escapeText, unescapeText } from "../format/text.ts";
import type { CastRow } from "../store/store.ts";
import { describeMessage } from "./delivery.ts";
import { Effects } from "./effects.ts";
import type { Entity, StoredCast } from "./entity.ts";

/** `tries` is how many attempts this failure stands for. */
export function failCast(entity: Entity, work: StoredCast, reason: unknown, isFinal: boolean, tries = 1): void {
  const { row } = work;
  const { id, timer } = row;
  if (work.direct !== null) {
    entity.failedOutcome = { timer, reason };
    work.direct.store();
    entity.finish(work);
    return;
  }
  const { retry } = entity.services;
  const attempts = row.attempts + tries;
  const isParked = isFinal || attempts >= retry.attempts;
  const due = Math.ceil(wallTime() + (isParked ? 0 : backoff(row.attempts, retry.min, retry.max)));
  const effects = new Effects();
  const error = escapeText(preview(reason, 1000));
  effects.failure = { id, timer, attempts, due, error, parkedAt: isParked ? due : null };
  if (timer === null && !isParked) {
    entity.inbox.isBlocked = true;
    entity.inbox.announced++;
  }
  entity.submit(work, effects, isParked ? () => reportParked(entity, row, attempts, reason) : null);
}

function reportParked({ home, key, services }: Entity, row: CastRow, attempts: number, reason: unknown): void {
  const [{ type }, { id }, request] = [home, row, unescapeText(String(row.request))];
  const subject = describeMessage({ type, key, kind: "cast", request });
  services.totals.parked++;
  log(
    "error",
    { entity: type, key, request, id, ...reasonFields(reason) },
    `${subject} is parked with the id ${id}, after ${attempts} attempt${attempts === 1 ? "" : "s"}`,
  );
  emit("castParked", { type, key, id, request, reason });
}
