/**
 * Takes the pages that are asked of this node to its store, many to a query and one query at a time. So a crowd that
 * reconnects at once takes one connection, and leaves the others to the commits.
 */

import { BeamishError, type ErrorCode, type Steps } from "@beamish/actors";
import type { Call, Process } from "@beamish/actors/internal";
import { preview, Queue } from "@beamish/actors/util";
import { describeEntity } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import { bytesOf, type LogPage, type PageQuery } from "../store/logs.ts";
import type { OpenStore } from "../store/store.ts";
import { answerTo, Bell } from "./bell.ts";
import { ReadSize } from "./read-size.ts";

export class PageReader {
  private readonly bell = new Bell();
  private readonly asked = new Queue<Call<LogPage>>();
  private readonly size: ReadSize;

  constructor(maxSize: number) {
    this.size = new ReadSize(maxSize);
  }

  /** Its payload is a `PageQuery`. */
  add(call: Call<LogPage>): void {
    this.asked.push(call);
    this.bell.ring();
  }

  *run(self: Process, { logs }: OpenStore): Steps {
    for (;;) {
      if (this.asked.size === 0) yield* this.bell.wait(self);
      const calls = this.take(this.size.entities);
      if (calls.length === 0) continue;
      try {
        if (!logs.exists) yield* answerTo(self, logs.prepare());
        const pages = yield* answerTo(self, logs.pages(calls.map(({ payload }) => payload as PageQuery)));
        this.size.noteBytes(pages.reduce((sum, page) => sum + bytesOf(page?.rows ?? []), 0));
        for (const [index, call] of calls.entries()) answer(call, pages[index]);
      } catch (cause) {
        this.size.noteFailure();
        // Those behind would each wait as long, only to meet the same outage.
        for (const call of calls.concat(this.take(Infinity)))
          call.reject(errorFor(call, "unavailable", `the store is failing with ${preview(cause)}`, { cause }));
      }
    }
  }

  private take(most: number): Call<LogPage>[] {
    const calls: Call<LogPage>[] = [];
    while (this.asked.size > 0 && calls.length < most) {
      const call = this.asked.shift();
      if (call.pending) calls.push(call);
    }
    return calls;
  }
}

function answer(call: Call<LogPage>, page: LogPage | undefined): void {
  if (page !== undefined) call.resolve(page);
  else call.reject(errorFor(call, "unreadable", "it is on a damaged page of the file"));
}

function errorFor(call: Call<LogPage>, code: ErrorCode, why: string, options?: ErrorOptions): BeamishError {
  const { type, key } = call.payload as PageQuery;
  return new BeamishError(code, `The log of ${describeEntity(type, unescapeText(key))} can't be read: ${why}`, options);
}
