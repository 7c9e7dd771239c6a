/** What the page is sent. It is all plain text and numbers, of a bounded size. The page imports these types too. */

export interface Party {
  /** Present for a living process on this node, which the page can then ask about. */
  readonly id?: number | undefined;
  readonly pid: string;
  readonly name?: string | undefined;
}

/** What comes with every view. */
export interface About {
  readonly title: string;
  readonly showStates: boolean;
  readonly allowKill: boolean;
  readonly hasNodes: boolean;
  readonly hasEntities: boolean;
  /** In the last minute. */
  readonly recentCrashes: number;
  readonly time: number;
}

export interface Answer<Data> {
  readonly about: About;
  readonly data: Data;
  /** Whether a part is still being worked out, so that it is worth asking again soon. */
  readonly isPartial: boolean;
}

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

export interface Overview {
  readonly samples: readonly Sample[];
  readonly backedUp: readonly ProcessRow[];
  readonly busy: readonly ProcessRow[];
  readonly hasMoreBusy: boolean;
  readonly crashes: readonly CrashGroup[];
}

export interface Branch {
  readonly label: string;
  readonly process?: Party | undefined;
  readonly status: "running" | "restarting" | "stopped";
  readonly restarts: number;
  readonly busyMs: number;
  readonly mailbox: number;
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
  readonly nodes: readonly string[];
  readonly threads: readonly string[];
  readonly transport: string | undefined;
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

export interface ParkedRow {
  readonly id: number;
  readonly key: string;
  readonly request: string;
  readonly payload: string | undefined;
  readonly attempts: number;
  readonly error: string;
  readonly parkedAt: number;
}

export interface EntityType {
  readonly type: string;
  readonly loaded: number;
  readonly shards: number;
  readonly pending: number;
  readonly commitTime: number;
  readonly storeError: string | undefined;
  readonly totals: { readonly turns: number; readonly errors: number; readonly commits: number };
  readonly owners: readonly (string | null)[];
  /** Absent until the store has answered. */
  readonly parked: readonly ParkedRow[] | undefined;
  readonly hasMoreParked: boolean;
}
