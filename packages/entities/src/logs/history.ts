import { BeamishError } from "@beamish/actors";
import { Operation } from "@beamish/actors/internal";
import { checkDelay, checkOptions } from "@beamish/actors/util";
import { CALL_TIMEOUT } from "@beamish/otp/internal";
import { checkPageLimit } from "../entity/settings.ts";
import { describeEntity } from "../format/keys.ts";
import { escapeText } from "../format/text.ts";
import type { HistoryOptions, HistoryPage, StoredEntry } from "../log-types.ts";
import { routerFor } from "../routing/router.ts";
import { bytesOf, type LogPage, type PageQuery } from "../store/logs.ts";
import { LAST } from "../store/store.ts";
import { askForPage, checkCursor, entryOf, pastTheEnd } from "./pages.ts";

/** A large page is read in parts, so that each shares a query with others', and fits a message between nodes. */
const BYTES_IN_A_PART = 1024 * 1024;
const MOST_BYTES = 16 * BYTES_IN_A_PART;

/** One call of `history`. */
export class History extends Operation<HistoryPage> {
  private readonly entity: string;
  private query: PageQuery;
  private entries: StoredEntry[] = [];
  private bytes = 0;
  private part: Operation<LogPage> | null = null;

  constructor(type: string, key: string, options: HistoryOptions) {
    super();
    checkOptions("history", options, ["before", "after", "limit", "timeout", "signal"]);
    const before = checkCursor("history: before", options.before);
    const after = checkCursor("history: after", options.after);
    if (before !== undefined && after !== undefined)
      throw new BeamishError("invalid_argument", "history takes `before` or `after`, but got both");
    const limit = checkPageLimit("history: limit", options.limit);
    const timeout = checkDelay("history: timeout", options.timeout ?? CALL_TIMEOUT);
    const [direction, cursor] = after === undefined ? (["before", before] as const) : (["after", after] as const);
    this.entity = describeEntity(type, key);
    this.query = { type, key: escapeText(key), direction, cursor: cursor ?? LAST, limit, bytes: BYTES_IN_A_PART };
    this.setDeadline(timeout, () => {
      this.fail(new BeamishError("timeout", `${this.describe()} timed out after ${timeout} ms, waiting for the store`));
    });
    this.ask(cursor);
  }

  protected override describe(): string {
    return `The history of ${this.entity}`;
  }

  protected override release(): void {
    this.part?.cancel(this.result);
  }

  /** `given` is the user's cursor, which is checked against the first part. */
  private ask(given?: number): void {
    const part = askForPage(routerFor(this.query.type), this.query);
    this.part = part;
    part.onSettled(() => {
      try {
        if (part.fulfilled) this.take(part.result as LogPage, given);
        else this.reject(part.result);
      } catch (error) {
        this.fail(error as BeamishError);
      }
    });
  }

  private take({ first, last, rows }: LogPage, given: number | undefined): void {
    const { direction, limit } = this.query;
    const isForward = direction === "after";
    if (given !== undefined && given > (isForward ? last : last + 1))
      throw pastTheEnd(`history: ${direction}`, given, this.entity, last);
    const entries = rows.map((row) => entryOf(this.entity, row));
    const edge = rows.at(isForward ? -1 : 0)?.seq;
    const next = edge === (isForward ? last : first) ? undefined : edge;
    this.entries = isForward ? this.entries.concat(entries) : entries.concat(this.entries);
    this.bytes += bytesOf(rows);
    if (next === undefined || rows.length === limit || this.bytes >= MOST_BYTES) {
      this.resolve({ entries: this.entries, next });
      return;
    }
    this.query = { ...this.query, cursor: next, limit: limit - rows.length };
    this.ask();
  }
}
