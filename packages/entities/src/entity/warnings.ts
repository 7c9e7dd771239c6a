import { currentRuntime } from "@beamish/actors/internal";
import { log } from "@beamish/actors/util";

const QUIET_MS = 60_000;
/** Watching a `ctx` costs a fifth of a turn, so of a type that is busier than this only a sample is watched. */
const WATCHED_IN_A_SECOND = 1000;
const REMEMBERED_ABORTS = 1000;

/** Where a warning comes from. */
export interface Site {
  readonly entity: string;
  readonly key: string;
  readonly request: string;
}

/** The warnings of one type. What is wrong with one key is often wrong with thousands, so each is given once a minute. */
export class Warnings {
  private readonly runtime = currentRuntime();
  private readonly quietUntil = new Map<string, number>();
  private readonly aborted = new Set<string>();
  private watched = 0;
  private watchedSince = 0;

  /** Whether a `ctx` whose turn has ended is to be watched for writes. */
  mayWatch(): boolean {
    const time = this.runtime.scheduler.recentTime();
    if (time - this.watchedSince >= 1000) {
      this.watchedSince = time;
      this.watched = 0;
    }
    return this.watched++ < WATCHED_IN_A_SECOND;
  }

  give(kind: string, site: Site, message: string): void {
    const [name, time] = [`${kind} ${site.request}`, this.runtime.clock.now()];
    if (time < (this.quietUntil.get(name) ?? -Infinity)) return;
    this.quietUntil.set(name, time + QUIET_MS);
    log("warn", { ...site }, message);
  }

  /** Gives whether a call with that id has been aborted before. */
  noteAbort(key: string, id: string): boolean {
    const { aborted } = this;
    // An id is escaped, so it has no NUL.
    const name = `${id}\0${key}`;
    if (aborted.has(name)) return true;
    if (aborted.size >= REMEMBERED_ABORTS) aborted.delete(aborted.values().next().value as string);
    aborted.add(name);
    return false;
  }
}
