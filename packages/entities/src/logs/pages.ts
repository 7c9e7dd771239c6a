/** Asks for pages of a log, and turns their rows into what users get. Any node that serves the type can read them. */

import { BeamishError } from "@beamish/actors";
import { type Call, currentRuntime, Operation, plainCall } from "@beamish/actors/internal";
import { hasCode, invalid, preview } from "@beamish/actors/util";
import { decode } from "../format/decode.ts";
import type { StoredEntry } from "../log-types.ts";
import type { Router } from "../routing/router.ts";
import type { EntryRow, LogPage, PageQuery } from "../store/logs.ts";

/** A node that has gone, or one of a release without logs. */
const TRY_ANOTHER = ["noproc", "exited", "noconnection", "unknown_request"] as const;

/** It has no time limit, so whoever asks must cancel it. It fails with `noproc` if no node can answer. */
export function askForPage(router: Router, query: PageQuery): Operation<LogPage> {
  const page = new Operation<LogPage>();
  const gateways = router.gateways();
  let call: Call<LogPage> | undefined;
  const ask = (): void => {
    const gateway = gateways.shift();
    if (gateway === undefined) {
      page.fail(router.noGateway());
      return;
    }
    const asked = plainCall<LogPage>(gateway, "page", query, Infinity);
    call = asked;
    asked.onSettled(() => {
      if (asked.fulfilled) page.resolve(asked.result as LogPage);
      else if (page.pending && TRY_ANOTHER.some((code) => hasCode(asked.result, code))) ask();
      else page.reject(asked.result);
    });
  };
  page.observed = true;
  page.onRelease(() => call?.cancel(page.result));
  // Not on this stack, which may be that of the gateway itself, as it answers a poll.
  currentRuntime().scheduler.later(() => page.pending && ask());
  return page;
}

export function checkCursor(what: string, cursor: unknown): number | undefined {
  if (cursor === undefined || (Number.isSafeInteger(cursor) && (cursor as number) >= 0)) return cursor as number;
  throw invalid(what, "the number of an entry: a whole number, 0 or more", cursor);
}

export function pastTheEnd(what: string, cursor: number, entity: string, last: number): BeamishError {
  const end = last === 0 ? "which has no entry yet" : `whose last entry is ${last}`;
  return new BeamishError("invalid_argument", `${what} is ${cursor}, past the end of the log of ${entity}, ${end}`);
}

/** Each reader gets a copy of its own. */
export function entryOf(entity: string, { seq, time, entry }: EntryRow): StoredEntry {
  try {
    return { seq, time, entry: decode(entry) };
  } catch (cause) {
    throw new BeamishError("unreadable", `Entry ${seq} of ${entity} is damaged: ${preview(cause)}`, { cause });
  }
}
