/** All that a node says of itself for the overview, once a second. */

import { randomUUID } from "node:crypto";
import type { EntityMetrics } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { type Child, type GiveUp, giveUps } from "@beamish/otp/internal";
import {
  type CrashGroup,
  type NodeStatus,
  type Nodes,
  type OfNote,
  type Permissions,
  type ProcessRow,
  SLOW_MS,
  type Trouble,
} from "../protocol.ts";
import type { CrashLog } from "../watch/crash-log.ts";
import type { Tallies } from "../watch/request-stats.ts";
import { serverOf } from "../watch/servers.ts";
import type { Session } from "../watch/session.ts";
import { clip, seconds } from "../watch/text.ts";
import { type Survey, sourcesOf, surveyOf } from "./entities.ts";
import { outlookOf } from "./nodes.ts";
import { rowsOf, withAwaited } from "./processes.ts";
import { restartOf } from "./trees.ts";

const ROWS_OF_NOTE = 5;
const CRASHES_OF_NOTE = 3;
const MOST_WAITING = 300;
const STORE_SILENT_MS = 3000;
const STALL_SAMPLES = 30;
/** How long what is over stays on the overview. */
export const REMEMBER_MS = 3_600_000;

/** Tells one runtime from another, since a thread that has joined the network can be reached in two ways. */
const identity = (): string => randomUUID();

export type OwnTrouble = Omit<Trouble, "nodes">;

export interface TypeReport {
  readonly metrics: EntityMetrics;
  readonly storeError: string | undefined;
  readonly owners: readonly (string | null)[];
  readonly requests: Tallies;
}

export interface Report {
  readonly id: string;
  /** Null if it runs no observer. */
  readonly permissions: Permissions | null;
  readonly debug: NodeStatus["debug"];
  readonly recentCrashes: number;
  readonly links: Pick<Nodes, "nodes" | "parent" | "ownThreads" | "losses"> | undefined;
  readonly ofNote: OfNote;
  readonly crashes: readonly Pick<CrashGroup, "who" | "count" | "reason" | "last">[];
  /** The slow servers, and the processes that they wait for. */
  readonly waiting: readonly ProcessRow[];
  readonly troubles: readonly OwnTrouble[];
  readonly types: readonly TypeReport[];
  readonly survey: Survey | undefined;
  readonly isPartial: boolean;
}

/** `surveyed` are the types for which this node is the one to ask the store. */
export function reportOf(
  session: Session,
  crashes: CrashLog,
  permissions: Permissions | null,
  surveyed: readonly string[],
): Report {
  const { runtime, census } = session;
  const outlook = outlookOf(runtime);
  const slow = census.ofNote("busy").flatMap(({ process, score }) => (score > 0 && process.alive ? [process] : []));
  const waiting = withAwaited(session, slow.filter(isSlow), MOST_WAITING);
  const types = [...sourcesOf(session).values()].map((source) => ({
    metrics: source.metrics(),
    storeError: source.storeError,
    owners: Array.from(source.shardOwners(), (owner) => owner ?? null),
    requests: session.requests.of(source),
  }));
  const survey = surveyOf(session, surveyed);
  const isStoreSilent = (survey?.waitingMs ?? 0) >= STORE_SILENT_MS;
  const storeErrors = new Set(types.flatMap(({ storeError }) => storeError ?? []));
  if (storeErrors.size === 0 && survey?.failure !== undefined) storeErrors.add(preview(survey.failure));
  const troubles: OwnTrouble[] = [...storeErrors].map((reason) => ({
    kind: "store down",
    text: "The entities' store is failing",
    reason,
    view: "entities",
  }));
  if (storeErrors.size === 0 && isStoreSilent) {
    const reason = `a query has taken ${seconds(survey?.waitingMs ?? 0)} so far`;
    troubles.push({ kind: "store down", text: "The entities' store isn't answering", reason, view: "entities" });
  }
  return {
    id: runtime.local(identity),
    permissions,
    debug: session.debug.state,
    recentCrashes: crashes.recentCount(),
    links: outlook && {
      nodes: outlook.nodes,
      parent: outlook.parent,
      ownThreads: outlook.ownThreads,
      losses: outlook.losses,
    },
    ofNote: ofNote(session, waiting, crashes),
    crashes: crashes.latest().map(({ who, count, reason, last }) => ({ who, count, reason, last })),
    waiting,
    troubles: [...troubles, ...networkTroubles(outlook), ...giveUpTroubles(session), ...stallTroubles(session)],
    types,
    survey: survey?.value,
    isPartial: census.latest === null || (survey?.isUnanswered === true && !isStoreSilent),
  };
}

function isSlow(process: Process): boolean {
  return (serverOf(process)?.busyFor ?? 0) >= SLOW_MS;
}

function ofNote(session: Session, waiting: readonly ProcessRow[], crashes: CrashLog): OfNote {
  const { census } = session;
  const slow = waiting.filter(({ busyMs }) => busyMs >= SLOW_MS);
  const pools = census.latest?.fullPools.map((process) => ({ process, score: 0, rate: undefined })) ?? [];
  const mailboxes = rowsOf(session, census.ofNote("mailbox").slice(0, ROWS_OF_NOTE));
  return {
    backedUp: [...rowsOf(session, pools), ...mailboxes.filter(({ mailbox }) => mailbox > 1)],
    busy: slow.sort((one, other) => Number(!!one.waitsFor) - Number(!!other.waitsFor)).slice(0, ROWS_OF_NOTE),
    hasMoreBusy: slow.length > ROWS_OF_NOTE,
    crashes: crashes.latest().slice(0, CRASHES_OF_NOTE),
  };
}

function networkTroubles(outlook: ReturnType<typeof outlookOf>): OwnTrouble[] {
  if (outlook === undefined) return [];
  const { leaseError, isolation, connection, singletons, owners } = outlook;
  const network = (text: string, reason?: string): OwnTrouble => ({ kind: "network", text, reason, view: "nodes" });
  const isOwned = ({ name, role }: Nodes["singletons"][number]): boolean =>
    role === "owner" || owners.some((one) => one.name === name);
  const lease = connection === "connected" ? "Leases can't be kept" : "The cluster's server is lost";
  return [
    ...(leaseError === undefined ? [] : [network(lease, clip(leaseError, 500))]),
    ...(isolation === undefined ? [] : [network("Nodes that share the store are out of reach", clip(isolation, 500))]),
    ...singletons
      .filter((one) => !isOwned(one))
      .map(({ name }) => network(`The singleton ${preview(name)} has no owner`)),
  ];
}

/** Of those that one child's place has had, only the latest. */
function giveUpTroubles({ runtime, directory }: Session): OwnTrouble[] {
  const latest = new Map<unknown, GiveUp>();
  for (const giveUp of runtime.local(giveUps))
    latest.set(giveUp.child?.deref() ?? `${giveUp.title} ${giveUp.why}`, giveUp);
  return [...latest.values()].reverse().flatMap((giveUp): OwnTrouble[] => {
    const { title, pid, why, reason, time } = giveUp;
    const child = giveUp.child?.deref() as Child | undefined;
    const isBack = child !== undefined && child.giveUp !== giveUp;
    const restart = child === undefined || isBack ? undefined : restartOf(directory, child);
    if (restart === undefined && Date.now() - time > REMEMBER_MS) return [];
    const name = title === "Supervisor" || title === "DynamicSupervisor" ? (giveUp.id ?? title) : title;
    const fate = isBack ? ", and was started again" : restart === undefined ? "" : ", and is stopped";
    const text = `${clip(name ?? "")} ${pid} gave up${fate}`;
    return [{ kind: "gave up", text, reason: `${why}, after ${reason}`, time, isPast: isBack, view: "trees", restart }];
  });
}

/** Code that holds the thread makes every timer late, and shows nowhere else once it has let go. */
function stallTroubles({ sampler }: Session): OwnTrouble[] {
  const [worst] = sampler.samples.slice(-STALL_SAMPLES).sort((one, other) => other.delay - one.delay);
  if (worst === undefined || worst.delay < SLOW_MS) return [];
  const text = `The thread was held for ${seconds(worst.delay)}, so its timers and messages were late`;
  return [{ kind: "stalled", text, time: worst.time }];
}
