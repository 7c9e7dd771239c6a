/** Retries, oldest first, the casts that were parked because their owner's code was too old, once this code knows them. */

import type { Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { log } from "@beamish/actors/util";
import { currentOf } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { describeMessage } from "../entity/delivery.ts";
import { unescapeText } from "../format/text.ts";
import type { EntityRef, OpenStore, ParkedCause } from "../store/store.ts";
import { answerTo } from "./bell.ts";

const ROWS_IN_A_PAGE = 500;
/** The stored error is all that tells why a cast was parked. Every release has worded these two alike. */
const NO_HANDLER = " has only the casts ";
const NEWER_ROW = "its stored state has version ";

export interface Reviver {
  readonly types: ReadonlyMap<string, { readonly code: EntityCode }>;
  announce(entities: readonly EntityRef[]): void;
}

export function* revive(self: Process, connection: OpenStore, host: Reviver): Steps {
  const { types } = host;
  let total = 0;
  for (let after: number | undefined = 0; after !== undefined; ) {
    const asked = connection.parkedFor([...types.keys()], [NO_HANDLER, NEWER_ROW], after, ROWS_IN_A_PAGE);
    const rows: ParkedCause[] = yield* answerTo(self, asked);
    after = rows[ROWS_IN_A_PAGE - 1]?.id;
    for (const [type, { code }] of types) {
      const ids = rows.flatMap((row) => (row.type === type && isKnownNow(row, currentOf(code)) ? [row.id] : []));
      if (ids.length === 0) continue;
      const keys = yield* answerTo(self, connection.unpark(type, ids, "retry"));
      host.announce([...new Set(keys)].map((key) => ({ type, key })));
      total += keys.length;
    }
  }
  if (total > 0) log("info", {}, `Entities is retrying ${total} casts that were parked for want of this code`);
}

/** An error that a handler only passed on is about another request, so it begins differently. */
function isKnownNow(row: ParkedCause, code: EntityCode): boolean {
  const [{ type }, key, request] = [row, unescapeText(row.key), unescapeText(row.request)];
  const start = `BeamishError: ${describeMessage({ type, key, kind: "cast", request })} failed: `;
  const error = unescapeText(row.error);
  if (!error.startsWith(start) || !code.casts.has(request)) return false;
  const why = error.slice(start.length);
  const [, version] = new RegExp(`^${NEWER_ROW}(\\d+), but this code has only`).exec(why) ?? [];
  return why.startsWith(type + NO_HANDLER) || Number(version) <= code.version;
}
