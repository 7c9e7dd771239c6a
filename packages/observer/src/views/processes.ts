/** The table of processes, and the page of one. Who is listed comes from the census, and what they are doing is live. */

import type { WaitingOn } from "@beamish/actors";
import { isLocal, type Peer, type Process } from "@beamish/actors/internal";
import { hasDeferred, NoProcess, RelayedCall, RemotePeer, statusOf, tiesOf } from "@beamish/actors/seams";
import { preview, realNow } from "@beamish/actors/util";
import { type Server, supervisions } from "@beamish/otp/internal";
import type { Party, ProcessDetail, ProcessRow } from "../protocol.ts";
import { callsHeldBy } from "../watch/pass.ts";
import type { Ranked } from "../watch/ranking.ts";
import { serverOf, stateOf } from "../watch/servers.ts";
import type { Session } from "../watch/session.ts";
import { clip } from "../watch/text.ts";

const LONGEST_CHAIN = 50;
const SLOW_STATE_MS = 20;
const MOST_TIES = 50;

/** With the title of the process that is to handle a call, if the one that has it only passes it on. */
type Wait = WaitingOn & { readonly addressee?: string | undefined };

export function rowsOf(session: Session, ranked: readonly Ranked[]): ProcessRow[] {
  return ranked
    .filter(({ process }) => process.alive)
    .map(({ process, rate }) => ({ ...rowOf(session, process), rate }));
}

export function rowOf(session: Session, process: Process): ProcessRow {
  const { directory } = session;
  const wait = waitOf(session, process);
  const server = serverOf(process);
  const busyMs = server?.busyFor ?? 0;
  const doing = server === undefined ? (process.activity() ?? describeWait(wait)) : describeServer(server, wait);
  const waitsFor = wait !== undefined && "to" in wait ? awaitedParty(session, wait) : undefined;
  const promise = wait?.kind === "promise" ? session.debug.explainPromise(busyMs) : undefined;
  return { ...directory.partyOf(process), mailbox: process.queueLength, busyMs, doing: clip(doing), waitsFor, promise };
}

/** These processes, and all on this node that they wait for, however indirectly. */
export function withAwaited(session: Session, processes: readonly Process[], limit: number): ProcessRow[] {
  const all = new Set(processes);
  for (const process of all) {
    const wait = waitOf(session, process);
    if (wait !== undefined && "to" in wait && isLocal(wait.to) && wait.to.alive && all.size < limit) all.add(wait.to);
  }
  return [...all].map((process) => rowOf(session, process));
}

/** An entity has no process until it is loaded, and nor has a global name between owners. */
function awaitedParty({ directory }: Session, wait: Extract<Wait, { to: unknown }>): Party {
  if (wait.to instanceof RemotePeer && wait.addressee !== undefined)
    return { pid: "", name: wait.addressee, node: wait.to.identity.node };
  if (wait.kind !== "call" || !(wait.to instanceof NoProcess)) return directory.partyOf(wait.to as Peer);
  return { pid: "", name: `the receiver of ${preview(wait.request, 80)}` };
}

function describeServer(server: Server, wait: WaitingOn | undefined): string {
  const { process } = server;
  const waiting = supervisions.get(process)?.backlog()?.waiting;
  if (server.busyFor > 0) return `busy with ${server.task()}`;
  if (waiting !== undefined) return `out of workers, with ${waiting} run${waiting === 1 ? "" : "s"} waiting`;
  const atRest =
    hasDeferred(process) && tiesOf(process, MOST_TIES).deferred.length > 0 ? "owing deferred replies" : "idle";
  return process.activity() ?? (wait?.kind === "receive" ? atRest : describeWait(wait));
}

/** Undefined if it is waiting only for its turn. */
function waitOf({ census }: Session, process: Process): Wait | undefined {
  const oldestJob = supervisions.get(process)?.backlog()?.oldestJob;
  if (oldestJob !== undefined) return { kind: "exit", to: oldestJob };
  const { waitingOn } = statusOf(process);
  // A server's loop is between messages as far as the kernel can tell, also while an async handler runs.
  const isAsyncHandler =
    waitingOn?.kind === "receive" && process.waiting === null && (serverOf(process)?.busyFor ?? 0) > 0;
  if (waitingOn?.kind !== "promise" && !isAsyncHandler) return waitingOn && addressed(waitingOn, process.waiting);
  const call = tiesOf(process, 1).made[0] ?? census.latest?.waits.get(process);
  return call?.pending ? addressed(call.waitingOn(), call) : { kind: "promise" };
}

function addressed(wait: WaitingOn, operation: unknown): Wait {
  return operation instanceof RelayedCall ? { ...wait, addressee: operation.addressee } : wait;
}

function describeWait(wait: WaitingOn | undefined): string {
  switch (wait?.kind) {
    case undefined:
      return "ready to run";
    case "receive":
      return `waiting for ${
        wait.types?.length
          ? wait.types
              .slice(0, 5)
              .map((type) => preview(type, 40))
              .join(" or ")
          : "a message"
      }`;
    case "call":
      return `calling ${preview(wait.request, 80)}`;
    case "sleep":
      return "asleep";
    default:
      return {
        offer: "waiting for room in a mailbox",
        start: "waiting for a start",
        exit: "waiting for an exit",
        promise: "awaiting a promise",
      }[wait?.kind ?? "promise"];
  }
}

export function detailOf(session: Session, process: Process, showStates: boolean): ProcessDetail {
  const partyOf = (peer: Peer): Party => session.directory.partyOf(peer);
  const server = serverOf(process);
  const { kind = "process", name = "" } = server?.instance.code ?? {};
  const ties = tiesOf(process, MOST_TIES);
  const calls = server === undefined ? [] : callsHeldBy(server, 10 * MOST_TIES).slice(0, MOST_TIES);
  return {
    row: rowOf(session, process),
    kind: clip(kind === "built-in" ? name : `${kind} ${name}`.trim()),
    messages: process.mailbox.takenCount,
    trapsExits: process.trapsExits,
    parent: process.parent === null ? undefined : partyOf(process.parent),
    ...chainFrom(session, process),
    calls: calls.map(({ call: { request, likelyCaller }, stage }) => ({
      request: preview(request, 80),
      stage,
      caller: likelyCaller === null ? undefined : partyOf(likelyCaller),
    })),
    links: ties.links.map(partyOf),
    monitors: ties.monitors.map(partyOf),
    monitoredBy: ties.monitoredBy.map(partyOf),
    hasMoreTies: ties.hasMore,
    showsStates: showStates,
    state: showStates && server !== undefined ? affordableState(session, server) : undefined,
  };
}

/** Listing the keys of a huge object can't be cut short, so it isn't done again every second. */
function affordableState({ slowStates }: Session, server: Server): string | undefined {
  const began = realNow();
  const state = slowStates.get(server.process) ?? stateOf(server);
  if (realNow() - began > SLOW_STATE_MS) {
    slowStates.set(server.process, `${state}\n\nThis state is slow to read, so it isn't kept up to date.`);
  }
  return state;
}

function chainFrom(session: Session, first: Process): Pick<ProcessDetail, "chain" | "chainEnd"> {
  const chain: ProcessRow[] = [];
  const seen = new Set<unknown>([first]);
  for (let process = first; chain.length < LONGEST_CHAIN; ) {
    const wait = waitOf(session, process);
    if (wait === undefined || !("to" in wait)) return { chain, chainEnd: wait?.kind === "promise" ? "promise" : "end" };
    const { to } = wait;
    if (!isLocal(to) || !to.alive) {
      const elsewhere = to instanceof NoProcess ? "loading, or waiting for an owner" : "on another node";
      const doing = isLocal(to) ? "exited" : elsewhere;
      return {
        chain: [...chain, { ...awaitedParty(session, wait), mailbox: 0, busyMs: 0, doing }],
        chainEnd: "end",
      };
    }
    chain.push(rowOf(session, to));
    if (seen.has(to)) return { chain, chainEnd: "cycle" };
    seen.add(to);
    process = to;
  }
  return { chain, chainEnd: "cut" };
}
