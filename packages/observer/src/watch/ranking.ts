import type { Process } from "@beamish/actors/internal";
import type { Sort } from "../protocol.ts";

export interface Ranked {
  readonly process: Process;
  readonly score: number;
  readonly rate: number | undefined;
}

/** The first processes in one order, of those that match a search. Of two that tie, the older comes first. */
export class Ranking {
  matches = 0;
  private readonly sort: Sort;
  private readonly search: string;
  /** What a search for a pid asks for. */
  private readonly id: number;
  private readonly size: number;
  private leaders: Ranked[] = [];
  private bar = -1;
  /** Processes come in runs of one name. */
  private lastTitle: string | undefined;
  private lastMatched = false;

  constructor(sort: Sort, search: string, size: number) {
    this.sort = sort;
    this.search = search.trim().toLowerCase();
    this.id = Number(/^<?(?:0\.)?(\d+)>?$/.exec(this.search)?.[1] ?? 0);
    this.size = size;
  }

  offer(process: Process, rate: number | undefined, busyMs: number): void {
    if (this.search !== "" && !this.isMatch(process)) return;
    this.matches++;
    const { sort } = this;
    const score =
      sort === "mailbox" ? process.queueLength : sort === "busy" ? busyMs : sort === "age" ? 0 : (rate ?? 0);
    if (score > this.bar && this.leaders.push({ process, score, rate }) >= 2 * this.size) this.best();
  }

  best(): readonly Ranked[] {
    this.leaders = this.leaders.sort((one, other) => other.score - one.score).slice(0, this.size);
    this.bar = this.leaders[this.size - 1]?.score ?? -1;
    return this.leaders;
  }

  private isMatch(process: Process): boolean {
    if (process.id === this.id) return true;
    const title = process.title();
    if (title !== this.lastTitle) this.lastMatched = title?.toLowerCase().includes(this.search) === true;
    this.lastTitle = title;
    return this.lastMatched;
  }
}
