import type { Op, WaitOptions } from "@beamish/actors";
import { attemptWait, attemptWithSignal, Operation, plainCall } from "@beamish/actors/internal";
import { checkChoice, checkDelay, checkOptions, invalid } from "@beamish/actors/util";
import { BaseDefinition, CALL_TIMEOUT, recordDefinition, type WithInputs } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { compileEntity } from "../entity/compile.ts";
import { checkPageLimit } from "../entity/settings.ts";
import { decode } from "../format/decode.ts";
import { isJobId, isOutcomeTimer } from "../format/job-ids.ts";
import { checkKey } from "../format/keys.ts";
import { escapeText, unescapeText } from "../format/text.ts";
import type { Listing } from "../host/gateway.ts";
import type { StoredJob } from "../job-types.ts";
import { routerFor } from "../routing/router.ts";
import { JOB_STATUSES, type JobListing, type JobRow } from "../store/jobs.ts";
import type { EntityRef, ParkedRow } from "../store/store.ts";
import type { EntityDefinition, EntitySpec, JobPageOptions, PageOptions, ParkedCast } from "../types.ts";
import { KeyHandle } from "./handle.ts";

export class Definition extends BaseDefinition {
  at(key: string): KeyHandle {
    return new KeyHandle(this.code as EntityCode, checkKey("at: key", key));
  }

  keys(options: PageOptions<string> = {}): ReturnType<EntityDefinition["keys"]> {
    const cursorOf = (after: unknown): string => escapeText(checkKey("keys: after", after));
    return this.page("keys", options, cursorOf, (rows: string[], hasMore) => {
      const keys = rows.map(unescapeText);
      return { keys, next: hasMore ? keys.at(-1) : undefined };
    });
  }

  parked(options: PageOptions<number> = {}): ReturnType<EntityDefinition["parked"]> {
    const cursorOf = (after: unknown): number => checkCastId("parked: after", after);
    return this.page("parked", options, cursorOf, (rows: ParkedRow[], hasMore) => ({
      casts: rows.map(parkedCastOf),
      next: hasMore ? rows.at(-1)?.id : undefined,
    }));
  }

  jobs(options: JobPageOptions = {}): ReturnType<EntityDefinition["jobs"]> {
    const filter = (): Pick<JobListing, "key" | "status"> => ({
      key: options.key === undefined ? null : escapeText(checkKey("jobs: key", options.key)),
      status: options.status === undefined ? null : checkChoice("jobs: status", options.status, JOB_STATUSES),
    });
    const cursorOf = (after: unknown): JobListing["after"] => {
      const [id = "", ...key] = typeof after === "string" ? after.split(" ") : [];
      if (!isJobId(id)) throw invalid("jobs: after", "the `next` of a page", after);
      return { id, key: escapeText(checkKey("jobs: after", key.join(" "))) };
    };
    const pageOf = (rows: JobRow[], hasMore: boolean): Awaited<ReturnType<EntityDefinition["jobs"]>> => {
      const jobs = rows.map(storedJobOf);
      return { jobs, next: hasMore ? `${jobs.at(-1)?.id} ${jobs.at(-1)?.key}` : undefined };
    };
    return this.page("jobs", options, cursorOf, pageOf, { names: ["key", "status"], read: filter });
  }

  retryParked(id: number, options?: WaitOptions): Op<boolean> {
    return this.unpark("retryParked", "retry", id, options);
  }

  dropParked(id: number, options?: WaitOptions): Op<boolean> {
    return this.unpark("dropParked", "drop", id, options);
  }

  erase(key: string, options?: WaitOptions): Op<boolean> {
    const type = this.name;
    return attemptWait("erase", options, CALL_TIMEOUT, (timeout) => {
      const ref: EntityRef = { type, key: escapeText(checkKey("erase: key", key)) };
      return plainCall(routerFor(type).anyGateway(), "erase", ref, timeout);
    });
  }

  private unpark(where: string, action: string, id: number, options: unknown): Op<boolean> {
    const type = this.name;
    return attemptWait(where, options, CALL_TIMEOUT, (timeout) =>
      plainCall(routerFor(type).anyGateway(), "unpark", { type, id: checkCastId(`${where}: id`, id), action }, timeout),
    );
  }

  private page<Cursor, Row, Page>(
    listing: string,
    options: PageOptions<unknown>,
    cursorOf: (after: unknown) => Cursor,
    pageOf: (rows: Row[], hasMore: boolean) => Page,
    filters: { readonly names: readonly string[]; read(): object } = { names: [], read: () => ({}) },
  ): Op<Page> {
    return attemptWithSignal(listing, options, () => {
      checkOptions(listing, options, ["after", "limit", "timeout", "signal", ...filters.names]);
      const limit = checkPageLimit(`${listing}: limit`, options.limit);
      const after = options.after === undefined ? null : cursorOf(options.after);
      const timeout = checkDelay(`${listing}: timeout`, options.timeout ?? CALL_TIMEOUT);
      // One more than is wanted shows whether there is another page.
      const asked: Listing<Cursor> = { ...filters.read(), type: this.name, after, limit: limit + 1 };
      const rows = plainCall<Row[]>(routerFor(this.name).anyGateway(), listing, asked, timeout);
      const page = new Operation<Page>();
      rows.onSettled(() => {
        const found = rows.result as Row[];
        if (rows.fulfilled) page.resolve(pageOf(found.slice(0, limit), found.length > limit));
        else page.reject(rows.result);
      });
      page.onRelease(() => rows.cancel(page.result));
      return page;
    });
  }
}

function checkCastId(what: string, id: unknown): number {
  if (Number.isSafeInteger(id)) return id as number;
  throw invalid(what, "the id of a parked cast", id);
}

function parkedCastOf({ id, key, request, payload, timer, attempts, error, parkedAt }: ParkedRow): ParkedCast {
  return {
    id,
    key: unescapeText(key),
    request: unescapeText(request),
    payload: decodedOrText(payload),
    timer: timer === null || isOutcomeTimer(timer) ? undefined : unescapeText(timer),
    attempts,
    error: unescapeText(String(error)),
    parkedAt,
  };
}

function storedJobOf({ id, key, name, status, payload, progress, attempts, error, due, failedAt }: JobRow): StoredJob {
  return {
    id,
    key: unescapeText(key),
    name,
    status,
    payload: decodedOrText(payload),
    progress: progress === null ? undefined : decodedOrText(progress),
    attempts,
    error: error === null ? undefined : unescapeText(error),
    time: failedAt ?? due,
  };
}

function decodedOrText(payload: string): unknown {
  try {
    return decode(payload);
  } catch {
    return payload;
  }
}

/**
 * Defines an entity: a server that exists for every key, is loaded on first use, and is saved before it answers.
 * Throws `invalid_argument` for a bad spec.
 *
 * @example
 * const Account = defineEntity({
 *   name: "Account",
 *   init: () => ({ balance: 0 }),
 *   calls: { deposit: (ctx, amount: number) => (ctx.state.balance += amount) },
 * });
 * await Entities.start({ store: memoryStore(), entities: [Account] });
 * await Account.at("ada").call("deposit", 100);
 */
export function defineEntity<S, Calls, Casts, Schemas = unknown, Jobs = unknown, Reads = unknown, Entry = never>(
  spec: EntitySpec<S, Calls, Casts, Schemas, Jobs, Reads, Entry>,
): EntityDefinition<WithInputs<Calls & Reads, Schemas>, WithInputs<Casts, Schemas>, Entry> {
  return new Definition(recordDefinition(compileEntity(spec))) as never;
}
