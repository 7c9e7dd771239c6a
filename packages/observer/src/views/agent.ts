/**
 * Answers for one node, to its own page or another node's. It shows and does only what both its own observer and the
 * page's allow. A node that runs no observer has a _guest_, which shows no states and does nothing.
 */

import { cancelledAtShutdown, type Process, type Runtime } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { otherNodes, threadListeners } from "@beamish/otp/internal";
import { type Permissions, type Processes, SORTS, type Sort, type Trees } from "../protocol.ts";
import { CrashLog } from "../watch/crash-log.ts";
import { Directory } from "../watch/directory.ts";
import { LONGEST_TRACE_MS, Recorder } from "../watch/recorder.ts";
import { Session } from "../watch/session.ts";
import { cancelJob, kill, type Order, restartChild, switchDebug, unpark } from "./actions.ts";
import { entityOf, jobsOf, keysOf, parkedOf, placeOf } from "./entities.ts";
import { nodesOf, outlookOf } from "./nodes.ts";
import { detailOf, rowsOf } from "./processes.ts";
import { forward, type Question, Refused, type Reply } from "./question.ts";
import { type Report, reportOf } from "./report.ts";
import { TreeDrawing } from "./trees.ts";

const NONE: Permissions = { showStates: false, allowKill: false, allowActions: false };

/** Oldest first. */
const agents = (): Set<Agent> => new Set();

export function agentFor(runtime: Runtime): Agent {
  const [oldest] = runtime.local(agents);
  return oldest ?? new Agent(runtime, null);
}

export class Agent {
  readonly runtime: Runtime;
  /** Null for a guest. */
  private readonly permissions: Permissions | null;
  /** A crash is noted before it is known who will ask, so one that may be shown with its state is noted twice. */
  private readonly crashes: { readonly plain: CrashLog; readonly withStates: CrashLog | undefined };
  /** It outlasts a session, since a page that was paused may still act on what it shows. */
  private readonly directory = new Directory();
  private session: Session | null = null;
  private recorder: Recorder | null = null;
  private isStopped = false;

  constructor(runtime: Runtime, permissions: Permissions | null) {
    this.runtime = runtime;
    this.permissions = permissions;
    this.crashes = {
      plain: new CrashLog(runtime, false),
      withStates: permissions?.showStates ? new CrashLog(runtime, true) : undefined,
    };
    for (const other of runtime.local(agents)) if (other.permissions === null) other.stop();
    runtime.local(agents).add(this);
    runtime.local(threadListeners).add(this.greet);
    if (permissions === null) runtime.local(cancelledAtShutdown).add(this);
    for (const { name } of outlookOf(runtime, 0)?.ownThreads ?? []) this.greet(name);
  }

  /** Gives a thread its guest now, so that its crashes are noted from the start, as this node's are. */
  private readonly greet = (thread: string): void => {
    const hello: Question = {
      kind: "view",
      name: "hello",
      query: "",
      route: [thread],
      permissions: NONE,
      from: undefined,
    };
    forward(this.runtime, hello).catch(() => {});
  };

  cancel(): void {
    this.stop();
  }

  stop(): void {
    const { runtime } = this;
    this.isStopped = true;
    this.rest();
    this.crashes.plain.stop();
    this.crashes.withStates?.stop();
    this.recorder?.stop();
    runtime.local(agents).delete(this);
    runtime.local(threadListeners).delete(this.greet);
    runtime.local(cancelledAtShutdown).delete(this);
  }

  private rest(): void {
    this.session?.stop();
    this.session = null;
  }

  wake(): Session {
    if (this.isStopped) throw new Refused(503, "The observer has stopped.");
    this.session ??= new Session(this.runtime, this.directory, () => this.rest());
    this.session.touch();
    return this.session;
  }

  /** Rejects only for a fault of ours. */
  async answer(question: Question): Promise<Reply> {
    try {
      if (question.route.length > 0) return await forward(this.runtime, question);
      if (question.name === "hello") return { data: null, isPartial: false };
      const query = new URLSearchParams(question.query);
      const session = this.wake();
      if (question.kind === "action") {
        const data = await this.act(question, { session, query, from: question.from });
        session.polls.expire();
        return { data, isPartial: false };
      }
      const data = await this.view(session, question.name, query, this.showsStates(question.permissions));
      return { data, isPartial: data === undefined || session.census.latest === null };
    } catch (error) {
      if (error instanceof Refused) return { status: error.status, message: error.message };
      throw error;
    }
  }

  private showsStates(asker: Permissions): boolean {
    return asker.showStates === true && this.permissions?.showStates === true;
  }

  private crashesFor(showStates: boolean): CrashLog {
    return (showStates && this.crashes.withStates) || this.crashes.plain;
  }

  report(showStates: boolean, surveyed: readonly string[]): Report {
    return reportOf(this.wake(), this.crashesFor(showStates), this.permissions, surveyed);
  }

  // Views

  /** Undefined if it isn't known yet, and null if there is no such thing. */
  private view(session: Session, name: string, query: URLSearchParams, showStates: boolean): unknown {
    switch (name) {
      case "report":
        return this.report(showStates, query.getAll("survey"));
      case "samples":
        return session.sampler.samples;
      case "trees":
        return this.trees(session, idsIn(query.get("opened")), idsIn(query.get("folded")));
      case "processes":
        return this.processes(session, query.get("sort") ?? "mailbox", query.get("search") ?? "");
      case "process": {
        const process = this.find(session, query);
        return process && detailOf(session, process, showStates);
      }
      case "crashes":
        return this.crashesFor(showStates).latest();
      case "trace":
        return this.recorder === null || (this.recorder.showsStates && !showStates) ? null : this.recorder.read();
      case "nodes":
        return nodesOf(session);
      case "place":
        return placeOf(session, query);
      case "entity":
        return entityOf(session, query, showStates);
      case "parked":
        return parkedOf(session, query, showStates);
      case "jobs":
        return jobsOf(session, query, showStates);
      case "keys":
        return keysOf(session, query);
      default:
        throw new Refused(404, "There is no such view.");
    }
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

  // Actions

  /** Gives what to tell the reader, if anything. */
  private act({ name, permissions: asker }: Question, order: Order): Promise<string> | undefined {
    switch (name) {
      case "trace":
        this.require(asker);
        return void this.trace(order, this.showsStates(asker));
      case "stop-trace":
        this.require(asker);
        return void this.recorder?.stop();
      case "debug":
        this.require(asker);
        return void switchDebug(order);
      case "kill":
        this.require(asker, "allowKill");
        return void kill(order, this.subjectOf(order));
      case "restart-child":
        this.require(asker, "allowActions");
        return restartChild(order, this.subjectOf(order));
      case "retry-parked":
      case "drop-parked":
        this.require(asker, "allowActions");
        return unpark(order, name === "retry-parked" ? "retry" : "drop");
      case "cancel-job":
        this.require(asker, "allowActions");
        return cancelJob(order);
      default:
        throw new Refused(404, "There is no such action.");
    }
  }

  /** A trace and `debug` need no option. But they slow the thread, so it must run an observer. */
  private require(asker: Permissions, option?: "allowKill" | "allowActions"): void {
    if (option !== undefined && asker[option] !== true) throw new Refused(403, `That is off: see \`${option}\`.`);
    if (this.permissions !== null && (option === undefined || this.permissions[option])) return;
    const options = `{ listen: false${option === undefined ? "" : `, ${option}: true`} }`;
    const node = `Node ${preview(otherNodes(this.runtime)?.name)}`;
    throw new Refused(403, `${node} doesn't allow that. It would with an observer such as Observer.start(${options}).`);
  }

  private subjectOf({ session, query }: Order): Process {
    const process = this.find(session, query);
    if (process === undefined) throw new Refused(409, "That process is still being looked for. Try again.");
    if (process === null) throw new Refused(404, "That process has exited.");
    return process;
  }

  private trace(order: Order, showStates: boolean): void {
    const process = this.subjectOf(order);
    const ms = Number(order.query.get("ms"));
    if (!(ms > 0 && ms <= LONGEST_TRACE_MS)) throw new Refused(400, `ms must be from 1 to ${LONGEST_TRACE_MS}.`);
    this.recorder?.stop();
    this.recorder = new Recorder(process, this.directory.partyOf(process), ms, showStates);
  }
}

function idsIn(list: string | null): Set<number> {
  return new Set(list?.split(",").map(Number));
}
