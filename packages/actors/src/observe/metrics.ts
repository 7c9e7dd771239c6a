import { checkCount, checkOptions } from "../base/check.ts";
import { currentRuntime } from "../process/current.ts";
import type { Process } from "../process/process.ts";
import type { EntityInspector } from "./entity-source.ts";

/** One process in a ranking. It is plain data, so that a snapshot keeps no process in memory. */
export interface ProcessMetrics {
  /** Its pid, as that prints. */
  readonly pid: string;
  /** Its registered name, or else its label or the name of its body. */
  readonly name: string | undefined;
  /** How many messages it has taken from its mailbox. */
  readonly messages: number;
  /** How many messages are waiting for it, postponed ones included. */
  readonly mailboxLength: number;
}

/** The entities of one type on this node. The totals count from the start of their `Entities`. */
export interface EntityMetrics {
  /** The `name` that was given to `defineEntity`. */
  readonly type: string;
  /** How many are in memory. */
  readonly loaded: number;
  /** How many of the type's 64 shards this node owns. */
  readonly shards: number;
  /** How many requests they have taken on, and have yet to answer. */
  readonly pending: number;
  /** How many milliseconds the store's last commit took. */
  readonly commitTime: number;
  /** Why the store is failing, if it is. */
  readonly storeError: string | undefined;
  /** For each of its jobs, if it has any. Those that aren't running are counted in the background, a moment late. */
  readonly jobs?: readonly {
    /**
     * Its name among the entity's `jobs`.
     */
    readonly name: string;
    /**
     * How many run on this node.
     */
    readonly running: number;
    /**
     * How many in this node's shards wait for their first attempt.
     */
    readonly waiting: number;
    /**
     * How many wait for another attempt.
     */
    readonly retrying: number;
    /**
     * How many failed for good in the last seven days.
     */
    readonly failed: number;
    /**
     * Counts since `Entities` started, which only ever rise.
     */
    readonly totals: Readonly<Record<"done" | "failed" | "retries", number>>;
  }[];
  /** Counts since `Entities` started, which only ever rise. */
  readonly totals: {
    /**
     * How many times an entity was read into memory.
     */
    readonly loads: number;
    /**
     * How many times a handler was run.
     */
    readonly turns: number;
    /**
     * Turns that threw.
     */
    readonly errors: number;
    /**
     * Stored casts that failed too often, and were put aside.
     */
    readonly parked: number;
    /**
     * The store's commits that changed something, for any of its types.
     */
    readonly commits: number;
  };
}

/** What a running `Entities` shows of one of its types. */
export interface EntitySource extends EntityInspector {
  metrics(): EntityMetrics;
}

export const entitySources = (): Set<EntitySource> => new Set();

/** A snapshot of the runtime. The totals only ever rise. */
export interface Metrics {
  /** How many processes are alive on this thread. */
  readonly processes: number;
  /** How many processes are waiting for a turn. */
  readonly runQueue: number;
  /** How many messages are waiting in mailboxes, or postponed by machines. */
  readonly queuedMessages: number;
  /** Counts since this thread's runtime began, which only ever rise. */
  readonly totals: {
    /**
     * Processes that were started, servers and tasks among them.
     */
    readonly spawns: number;
    /**
     * Messages that were taken from mailboxes. Calls and casts count, and replies don't.
     */
    readonly messages: number;
    /**
     * Abnormal exits, without those of the processes that they took down through links.
     */
    readonly crashes: number;
    /**
     * How many times a supervisor has started a child again.
     */
    readonly restarts: number;
  };
  /** The living processes that have taken the most messages. */
  readonly busiest: readonly ProcessMetrics[];
  /** The processes that have the most messages waiting, longest first. */
  readonly longestMailboxes: readonly ProcessMetrics[];
  /** One for each entity type. It is absent unless `Entities` is running. */
  readonly entities?: readonly EntityMetrics[];
}

/**
 * Takes a snapshot, in time proportional to the number of processes. Each ranking has up to `top` entries: 5 by
 * default.
 */
export function metrics(
  options: {
    /**
     * The most entries in `busiest` and in `longestMailboxes`: 5 by default.
     */
    readonly top?: number | undefined;
  } = {},
): Metrics {
  checkOptions("metrics", options, ["top"]);
  const top = checkCount("metrics: top", options.top ?? 5, 0);
  const runtime = currentRuntime();
  const { processes, scheduler, totals } = runtime;
  const entities = [...runtime.local(entitySources)].map((source) => source.metrics());
  const all = processes.toArray();
  const living = all.filter(({ alive }) => alive);
  return {
    processes: living.length,
    runQueue: scheduler.runQueueLength,
    queuedMessages: living.reduce((sum, { queueLength }) => sum + queueLength, 0),
    totals: { ...totals, messages: all.reduce((sum, { mailbox }) => sum + mailbox.takenCount, totals.messages) },
    busiest: ranking(living, top, ({ mailbox }) => mailbox.takenCount),
    longestMailboxes: ranking(living, top, ({ queueLength }) => queueLength),
    ...(entities.length > 0 && { entities }),
  };
}

/** Keeps only the leaders as it goes: sorting a million processes would hold the thread. */
function ranking(processes: Process[], top: number, score: (process: Process) => number): ProcessMetrics[] {
  let leaders: Process[] = [];
  let bar = 0;
  const trim = (): void => {
    leaders = leaders.sort((a, b) => score(b) - score(a)).slice(0, top);
    if (leaders.length === top) bar = top === 0 ? Infinity : score(leaders[top - 1] as Process);
  };
  for (const process of processes) if (score(process) > bar && leaders.push(process) > top * 2) trim();
  trim();
  return leaders.map((process) => ({
    pid: process.toString(),
    name: process.title(),
    messages: process.mailbox.takenCount,
    mailboxLength: process.queueLength,
  }));
}
