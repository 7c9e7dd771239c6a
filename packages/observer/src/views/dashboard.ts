/** Answers the page's questions, each at once and from what is at hand, so that none can queue up. */

import { hostname } from "node:os";
import { sendExit } from "@beamish/actors";
import { entitySources, type Process, type Runtime } from "@beamish/actors/internal";
import { log } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import {
  type About,
  type Answer,
  type Overview,
  type Processes,
  SLOW_MS,
  SORTS,
  type Sort,
  type Trees,
} from "../protocol.ts";
import { CrashLog } from "../watch/crash-log.ts";
import { Directory } from "../watch/directory.ts";
import { LONGEST_TRACE_MS, Recorder } from "../watch/recorder.ts";
import { Session } from "../watch/session.ts";
import { clip } from "../watch/text.ts";
import { entitiesOf, nodesOf } from "./cluster.ts";
import { detailOf, rowsOf } from "./processes.ts";
import { TreeDrawing } from "./trees.ts";

const ROWS_OF_NOTE = 5;
const CRASHES_OF_NOTE = 3;

/** A request that can't be answered, with its HTTP status. */
export class Refused extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export interface Permissions {
  readonly showStates: boolean;
  readonly allowKill: boolean;
}

export class Dashboard {
  private readonly runtime: Runtime;
  private readonly permissions: Permissions;
  private readonly crashes: CrashLog;
  /** It outlasts a session, since a page that was paused may still act on what it shows. */
  private readonly directory = new Directory();
  private session: Session | null = null;
  private recorder: Recorder | null = null;

  constructor(runtime: Runtime, permissions: Permissions) {
    this.runtime = runtime;
    this.permissions = permissions;
    this.crashes = new CrashLog(runtime, permissions.showStates);
  }

  stop(): void {
    this.rest();
    this.crashes.stop();
    this.recorder?.stop();
  }

  private rest(): void {
    this.session?.stop();
    this.session = null;
  }

  private wake(): Session {
    this.session ??= new Session(this.runtime, this.directory, () => this.rest());
    this.session.touch();
    return this.session;
  }

  view(name: string, query: URLSearchParams): Answer<unknown> {
    const session = this.wake();
    const data = this.dataOf(session, name, query);
    return { about: this.about(), data: data ?? null, isPartial: data === undefined || session.census.latest === null };
  }

  private about(): About {
    const { runtime, permissions } = this;
    const node = otherNodes(runtime);
    return {
      title: clip(node?.name ?? `${hostname()}, pid ${process.pid}`),
      showStates: permissions.showStates,
      allowKill: permissions.allowKill,
      hasNodes: node !== null,
      hasEntities: runtime.local(entitySources).size > 0,
      recentCrashes: this.crashes.recentCount(),
      time: Date.now(),
    };
  }

  /** Undefined if it isn't known yet, and null if there is no such thing. */
  private dataOf(session: Session, name: string, query: URLSearchParams): unknown {
    switch (name) {
      case "overview":
        return this.overview(session);
      case "trees":
        return this.trees(session, idsIn(query.get("opened")), idsIn(query.get("folded")));
      case "processes":
        return this.processes(session, query.get("sort") ?? "mailbox", query.get("search") ?? "");
      case "process": {
        const process = this.find(session, query);
        return process && detailOf(session, process, this.permissions.showStates);
      }
      case "crashes":
        return this.crashes.latest();
      case "trace":
        return this.recorder?.read() ?? null;
      case "nodes":
        return nodesOf(session);
      case "entities":
        return entitiesOf(session, this.permissions.showStates);
      default:
        throw new Refused(404, "There is no such view.");
    }
  }

  private overview(session: Session): Overview {
    const { census, sampler } = session;
    const slow = rowsOf(session, census.ofNote("busy")).filter(({ busyMs }) => busyMs >= SLOW_MS);
    const pools = census.latest?.fullPools.map((process) => ({ process, score: 0, rate: undefined })) ?? [];
    const backedUp = rowsOf(session, census.ofNote("mailbox").slice(0, ROWS_OF_NOTE)).filter(
      ({ mailbox }) => mailbox > 1,
    );
    return {
      samples: sampler.samples,
      backedUp: [...rowsOf(session, pools), ...backedUp],
      // One that waits for no other process is likely what the rest wait for.
      busy: slow.sort((one, other) => Number(!!one.waitsFor) - Number(!!other.waitsFor)).slice(0, ROWS_OF_NOTE),
      hasMoreBusy: slow.length > ROWS_OF_NOTE,
      crashes: this.crashes.latest().slice(0, CRASHES_OF_NOTE),
    };
  }

  private trees({ census, directory }: Session, opened: Set<number>, folded: Set<number>): Trees | undefined {
    if (census.latest === null) return undefined;
    const { roots, rootCount } = census.latest;
    const drawing = new TreeDrawing(directory, opened, folded);
    return { roots: roots.filter(({ alive }) => alive).map((root) => drawing.rootOf(root)), rootCount };
  }

  private processes(session: Session, sort: string, search: string): Processes | undefined {
    if (!SORTS.includes(sort as Sort)) throw new Refused(400, `sort must be one of ${SORTS.join(", ")}.`);
    const ranking = session.census.ranking(sort as Sort, search.slice(0, 200));
    return ranking && { rows: rowsOf(session, ranking.best()), matches: ranking.matches };
  }

  /** One that the page hasn't been told of, as in a link that was passed on, takes a search. */
  private find({ directory, census }: Session, query: URLSearchParams): Process | null | undefined {
    const id = Number(query.get("id"));
    if (!Number.isSafeInteger(id) || id < 1) throw new Refused(400, "id must be the number in a pid.");
    const known = directory.find(id);
    if (known !== undefined) return known;
    const found = census.ranking("age", `<0.${id}>`)?.best();
    return found && (found.find(({ process }) => process.id === id && process.alive)?.process ?? null);
  }

  act(name: string, query: URLSearchParams): void {
    if (name === "stop-trace") {
      this.recorder?.stop();
      return;
    }
    if (name !== "kill" && name !== "trace") throw new Refused(404, "There is no such action.");
    if (name === "kill" && !this.permissions.allowKill) throw new Refused(403, "Killing is off: see `allowKill`.");
    const session = this.wake();
    const process = this.find(session, query);
    if (process === undefined) throw new Refused(409, "That process is still being looked for. Try again.");
    if (process === null) throw new Refused(404, "That process has exited.");
    if (name === "kill") {
      log("warn", process.logFields(), `The observer's page kills ${process.describe()}`);
      sendExit(process, "kill");
      return;
    }
    const ms = Number(query.get("ms"));
    if (!(ms > 0 && ms <= LONGEST_TRACE_MS)) throw new Refused(400, `ms must be from 1 to ${LONGEST_TRACE_MS}.`);
    this.recorder?.stop();
    this.recorder = new Recorder(process, session.directory.partyOf(process), ms, this.permissions.showStates);
  }
}

function idsIn(list: string | null): Set<number> {
  return new Set(list?.split(",").map(Number));
}
