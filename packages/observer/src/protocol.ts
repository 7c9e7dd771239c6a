/** What the page is sent. It is all plain text and numbers, of a bounded size. The page imports these types too. */

import type { Backlog, CastSummary, EntrySummary, JobSummary } from "@beamish/actors/seams";

export type { Backlog, CastSummary, EntrySummary, JobSummary };

export interface Party {
  /** Present for a living process, which the page can then ask its node about. */
  readonly id?: number | undefined;
  readonly pid: string;
  readonly name?: string | undefined;
  /** The name of its node, if that isn't the one that tells of it. */
  readonly node?: string | undefined;
}

export interface Permissions {
  readonly showStates: boolean;
  readonly allowKill: boolean;
  readonly allowActions: boolean;
}

/** A node as the page knows it. A program that is no node has one too. */
export interface NodeStatus {
  /** The names of the nodes that lead to it, since the threads of two replicas may have one name. */
  readonly key: string;
  readonly name: string;
  /** For a thread, the key of the node that started it, and the number of the process that keeps it there. */
  readonly parent?: string | undefined;
  readonly keeper?: number | undefined;
  readonly status: "answering" | "asked" | "silent" | "old" | "failing";
  /** The rest is known only while it answers. */
  readonly hasObserver?: boolean | undefined;
  readonly debug?: "off" | "page" | "program" | undefined;
  /** In the last minute. */
  readonly recentCrashes?: number | undefined;
  readonly troubles: number;
}

/** Which node `from` means by a name: one of its own family before any other. */
export function nodeNamed(nodes: readonly NodeStatus[], from: string, name: string): NodeStatus | undefined {
  const { parent } = nodes.find(({ key }) => key === from) ?? {};
  const named = nodes.filter((node) => node.name === name);
  return (
    named.find((node) => node.key === from || node.parent === from || node.key === parent) ??
    named.find((node) => node.parent === parent) ??
    named[0]
  );
}

/** What comes with every view. The permissions are those of the observer that serves the page. */
export interface About extends Permissions {
  readonly title: string;
  readonly hasNodes: boolean;
  readonly hasEntities: boolean;
  /** The one that serves the page is first. */
  readonly nodes: readonly NodeStatus[];
  readonly time: number;
}

export interface Answer<Data> {
  readonly about: About;
  readonly data: Data;
  /** Whether a part is still being worked out, so that it is worth asking again soon. */
  readonly isPartial: boolean;
  /** Why there is no data, if a node or the store couldn't give it. */
  readonly failure?: string | undefined;
}

/** The page sends this header with each of its requests, which no form or link can. It holds the token, if any. */
export const PAGE_HEADER = "beamish-observer";

export interface Sample {
  readonly time: number;
  /** A second, as are crashes and restarts. Null until two counts have been made. */
  readonly messages: number | null;
  readonly processes: number;
  readonly runQueue: number;
  readonly delay: number;
  readonly heap: number;
  readonly crashes: number;
  readonly restarts: number;
}

/** A server that has been in one callback for this long is marked. */
export const SLOW_MS = 1000;

export const SORTS = ["mailbox", "activity", "busy", "age"] as const;
export type Sort = (typeof SORTS)[number];

export interface ProcessRow extends Party {
  readonly mailbox: number;
  /** Messages taken a second, where that is known. */
  readonly rate?: number | undefined;
  /** How long its server has been in one callback. */
  readonly busyMs: number;
  readonly doing: string;
  readonly waitsFor?: Party | undefined;
  /** If it awaits a promise: whether that may be a call which can't be seen, as `debug` is off or was then. */
  readonly promise?: "debug is off" | "debug came later" | "no call" | undefined;
}

export interface Processes {
  readonly rows: readonly ProcessRow[];
  readonly matches: number;
}

export interface CallRow {
  readonly request: string;
  readonly stage: "being handled" | "queued" | "deferred";
  /** Absent if the call came from outside any process, or after an `await`. */
  readonly caller?: Party | undefined;
}

export interface ProcessDetail {
  readonly row: ProcessRow;
  readonly kind: string;
  readonly messages: number;
  readonly trapsExits: boolean;
  readonly parent?: Party | undefined;
  /** Whom it waits for, whom that one waits for, and so on. */
  readonly chain: readonly ProcessRow[];
  readonly chainEnd: "end" | "cycle" | "cut" | "promise";
  readonly calls: readonly CallRow[];
  readonly links: readonly Party[];
  readonly monitors: readonly Party[];
  readonly monitoredBy: readonly Party[];
  readonly hasMoreTies: boolean;
  readonly showsStates: boolean;
  readonly state?: string | undefined;
}

export interface CrashGroup {
  readonly id: number;
  readonly count: number;
  readonly first: number;
  readonly last: number;
  /** A few other reasons that it has had. */
  readonly otherReasons: readonly string[];
  /** The rest is of the latest. */
  readonly who: string;
  readonly reason: string;
  readonly task?: string | undefined;
  readonly stack?: string | undefined;
  readonly state?: string | undefined;
  readonly message?: string | undefined;
}

/** The gravest first. */
export const TROUBLES = [
  "store down",
  "network",
  "node lost",
  "node silent",
  "gave up",
  "deadlock",
  "long turn",
  "slow",
  "parked",
  "stranded",
  "job failing",
  "late timers",
  "stalled",
  "backlog",
  "crash",
  "not seen",
] as const;

export interface Trouble {
  readonly kind: (typeof TROUBLES)[number];
  /** The keys of the nodes that have it. One of the store's own has none. */
  readonly nodes: readonly string[];
  /** It follows `process`, if there is one. */
  readonly text: string;
  readonly reason?: string | undefined;
  readonly time?: number | undefined;
  /** Whether it is over, and so comes after those that aren't. */
  readonly isPast?: boolean | undefined;
  /** Where the page has more: a view, or an entity type. */
  readonly view?: string | undefined;
  readonly type?: string | undefined;
  readonly process?: ProcessRow | undefined;
  /** Those that wait for `process`, nearest first. */
  readonly victims?: readonly { readonly node: string; readonly party: Party; readonly mailbox: number }[] | undefined;
  readonly victimCount?: number | undefined;
  readonly parked?: ParkedRange | undefined;
  readonly restart?: StoppedChild | undefined;
}

/** "All" is those that the page was told of, and not any that are parked while someone decides. */
export interface ParkedRange {
  readonly type: string;
  readonly count: number;
  readonly last: number;
}

export interface StoppedChild {
  readonly supervisor: number;
  readonly child: string;
}

/** What stands out among one node's processes. */
export interface OfNote {
  readonly backedUp: readonly ProcessRow[];
  /** The first few slow servers, with the ends of chains first. */
  readonly busy: readonly ProcessRow[];
  readonly hasMoreBusy: boolean;
  readonly crashes: readonly CrashGroup[];
}

/** The rest is of the node that serves the page. */
export interface Overview extends OfNote {
  readonly troubles: readonly Trouble[];
  /** How many of each kind were left out of that list. */
  readonly more: Partial<Record<Trouble["kind"], number>>;
}

export interface Branch {
  readonly label: string;
  readonly process?: Party | undefined;
  readonly status: "running" | "restarting" | "stopped";
  readonly restarts: number;
  readonly busyMs: number;
  readonly mailbox: number;
  /** Why it is stopped, if it is and that is known. */
  readonly reason?: string | undefined;
  readonly hasGivenUp?: boolean | undefined;
  readonly restart?: StoppedChild | undefined;
  /** Present for a supervisor, as the next two are. */
  readonly strategy?: string | undefined;
  readonly childCount?: number | undefined;
  /** Those that are shown, which are none if it is folded. */
  readonly children?: readonly Branch[] | undefined;
}

export interface Trees {
  readonly roots: readonly Branch[];
  readonly rootCount: number;
}

export interface TraceStep {
  readonly time: number;
  readonly kind: string;
  readonly from: Party;
  readonly to: Party;
  readonly text: string;
}

export interface Recorded {
  readonly process: Party;
  readonly msLeft: number;
  readonly isFull: boolean;
  readonly steps: readonly TraceStep[];
}

export interface Nodes {
  readonly node: string | undefined;
  readonly ok: boolean;
  readonly connection: string;
  readonly server: string | undefined;
  readonly leaseError: string | undefined;
  readonly isolation?: string | undefined;
  readonly nodes: readonly string[];
  readonly threads: readonly string[];
  readonly transport: string | undefined;
  readonly parent: string | undefined;
  readonly ownThreads: readonly { readonly name: string; readonly keeper: number }[];
  readonly losses: readonly { readonly node: string; readonly reason: string; readonly time: number }[];
  readonly singletons: readonly {
    readonly name: string;
    readonly role: string;
    readonly leaseLeft: number | undefined;
  }[];
  readonly owners: readonly {
    readonly name: string;
    readonly node: string | undefined;
    readonly token: number;
    readonly owner: Party;
  }[];
}

/** Of the last minute, or as much of it as a page has been open. */
export interface RequestRow {
  readonly kind: "call" | "cast";
  readonly name: string;
  /** A second. */
  readonly rate: number;
  readonly errors: number;
  readonly count: number;
  /** In milliseconds. They are absent if none got as far as a handler. */
  readonly median: number | undefined;
  readonly p99: number | undefined;
}

/** Summed over the nodes that answer. */
export interface EntityType {
  readonly type: string;
  readonly loaded: number;
  readonly pending: number;
  /** The slowest node's. */
  readonly commitTime: number;
  /** With the key of each node that meets one. */
  readonly storeErrors: readonly { readonly node: string; readonly error: string }[];
  readonly totals: { readonly turns: number; readonly errors: number; readonly commits: number };
  readonly owners: readonly (string | null)[];
  readonly requests: readonly RequestRow[];
  /** Absent until the store has answered. */
  readonly backlog: Backlog | undefined;
}

export interface Page<Row> {
  readonly rows: readonly Row[];
  readonly hasMore: boolean;
}

export interface FoundKeys extends Page<string> {
  readonly type: string;
  /** What they begin with. */
  readonly prefix: string;
}

export interface Place {
  readonly shard: number;
  readonly owner: string | undefined;
  readonly isHere: boolean;
  readonly isLoaded: boolean;
  readonly process: ProcessRow | undefined;
}

export interface StoredDetail {
  readonly place: Place;
  readonly showsStates: boolean;
  /** Absent if the key has no state. */
  readonly version: number | undefined;
  readonly state: string | undefined;
  readonly casts: Page<CastSummary>;
  readonly timers: Page<CastSummary>;
  readonly parked: Page<CastSummary>;
  readonly jobs: Page<JobSummary>;
  /** The latest first. It is absent if the type has no log. */
  readonly entries: Page<EntrySummary> | undefined;
}

export interface EntityDetail extends StoredDetail {
  /** The keys of the node that read the store, and of the owner. */
  readonly reader: string;
  readonly ownerKey: string | undefined;
  /** Why the owner hasn't told whether it is loaded. */
  readonly ownerFailure: string | undefined;
}
