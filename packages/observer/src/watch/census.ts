/**
 * Visits every process, again and again, a moment at a time. The page is answered from the last visit that ended, so
 * no request costs more for there being a million processes.
 */

import { performance } from "node:perf_hooks";
import { realClearTimeout, realNow, realSetTimeout } from "@beamish/actors/util";
import type { Sort } from "../protocol.ts";
import { Counts } from "./counts.ts";
import { type Baseline, Pass } from "./pass.ts";
import { type Ranked, Ranking } from "./ranking.ts";

const SLICE_MS = 1;
/** Beside a program that is busy, it takes one part in forty of the thread. */
const REST_WHEN_BUSY = 39;
const BETWEEN_PASSES_MS = 1000;
/** A rate over less than this is mostly noise. */
const SHORTEST_SPAN_MS = 400;
const MOST_QUERIES = 4;
const QUERY_KEPT_MS = 3000;
const ROWS = 200;
const ROWS_OF_NOTE = 100;

interface Query {
  readonly sort: Sort;
  readonly search: string;
  askedAt: number;
}

export class Census {
  latest: Pass | null = null;
  private present: Pass | null = null;
  /** The last two, so that one is old enough even for a pass that comes early. */
  private readonly baselines: Baseline[] = [];
  private readonly queries = new Map<string, Query>();
  private readonly spare: Float64Array[] = [];
  private timer: NodeJS.Timeout | undefined;
  private restedFrom = performance.eventLoopUtilization();

  constructor() {
    this.runIn(0);
  }

  /** Those that stand out. */
  ofNote(sort: "mailbox" | "busy"): readonly Ranked[] {
    return this.latest?.rankings.get(sort)?.best() ?? [];
  }

  /** Undefined until a pass has looked for it. */
  ranking(sort: Sort, search: string): Ranking | undefined {
    const key = `${sort}:${search}`;
    const isNew = !this.queries.delete(key);
    this.queries.set(key, { sort, search, askedAt: realNow() });
    for (const old of this.queries.keys()) if (this.queries.size > MOST_QUERIES) this.queries.delete(old);
    if (isNew) this.hurry();
    return this.latest?.rankings.get(key);
  }

  stop(): void {
    realClearTimeout(this.timer);
    this.present?.abandon();
  }

  /** Begins again for a new question, unless questions keep coming so fast that no pass would ever end. */
  private hurry(): void {
    if (this.present !== null && realNow() - (this.latest?.began ?? 0) > 10 * BETWEEN_PASSES_MS) return;
    const isResting = this.present === null;
    this.present?.abandon();
    this.present = null;
    if (isResting) this.runIn(0);
  }

  private runIn(ms: number): void {
    realClearTimeout(this.timer);
    this.restedFrom = performance.eventLoopUtilization();
    this.timer = realSetTimeout(() => this.slice(), ms).unref();
  }

  private slice(): void {
    const began = realNow();
    const isBusy = performance.eventLoopUtilization(this.restedFrom).utilization > 0.5;
    this.present ??= this.newPass();
    const pass = this.present;
    const baseline = pass.advance(began + (isBusy ? SLICE_MS : 4 * SLICE_MS));
    const rest = isBusy ? Math.min(realNow() - began, 4 * SLICE_MS) * REST_WHEN_BUSY : SLICE_MS;
    if (baseline === undefined) {
      this.runIn(rest);
      return;
    }
    [this.latest, this.present] = [pass, null];
    const [last] = this.baselines;
    if (last !== undefined && baseline.time - last.time < SHORTEST_SPAN_MS) baseline.counts.release();
    else this.baselines.unshift(baseline);
    for (const { counts } of this.baselines.splice(2)) counts.release();
    const isAnswered = [...this.queries.keys()].every((key) => pass.rankings.has(key));
    const interval = pass.rate === null ? SHORTEST_SPAN_MS : BETWEEN_PASSES_MS;
    this.runIn(Math.max(rest, isAnswered ? pass.began + interval - realNow() : 0));
  }

  private newPass(): Pass {
    const time = realNow();
    const rankings = new Map<string, Ranking>([
      ["mailbox", new Ranking("mailbox", "", ROWS_OF_NOTE)],
      ["busy", new Ranking("busy", "", ROWS_OF_NOTE)],
    ]);
    for (const [key, { sort, search, askedAt }] of this.queries) {
      if (time - askedAt > QUERY_KEPT_MS) this.queries.delete(key);
      else rankings.set(key, new Ranking(sort, search, ROWS));
    }
    const baseline = this.baselines.find((one) => time - one.time >= SHORTEST_SPAN_MS - 1) ?? null;
    return new Pass(rankings, baseline, new Counts(this.spare));
  }
}
