/** Ways to look at a runtime of any size, each in a short and bounded time. */

import type { Cursor } from "../base/chain.ts";
import { firstOf } from "../base/first-of.ts";
import { type Call, isCall } from "../ops/call.ts";
import { currentRuntime } from "../process/current.ts";
import type { LocalProcess } from "../process/local-process.ts";
import { Monitor } from "../process/monitor.ts";
import type { Peer } from "../process/peer.ts";
import type { Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import { statusOf as kernelStatusOf } from "./inspect.ts";

/** A visit to each process that there was at its start, oldest first, which can be left and taken up again. */
export class Walk implements Cursor<Process> {
  next: Process | null;
  /** How many messages all processes have taken, once it has ended. Each counts once, even if it exits on the way. */
  messages: number;
  private readonly runtime = currentRuntime();
  private readonly lastId: number;

  constructor() {
    const { processes, totals, pidsMade } = this.runtime;
    this.next = processes.oldest;
    this.messages = totals.messages;
    this.lastId = pidsMade;
    processes.cursors = [...(processes.cursors ?? []), this];
  }

  step(): LocalProcess | undefined {
    const { next } = this;
    if (next === null || next.id > this.lastId) return undefined;
    this.next = next.newer;
    this.messages += next.mailbox.takenCount;
    return next;
  }

  onRemove({ id, mailbox }: Process): void {
    if (this.next !== null && id >= this.next.id && id <= this.lastId) this.messages += mailbox.takenCount;
  }

  stop(): void {
    const { processes } = this.runtime;
    const others = processes.cursors?.filter((cursor) => cursor !== this) ?? [];
    processes.cursors = others.length > 0 ? others : null;
    this.next = null;
  }
}

export const statusOf = kernelStatusOf as (process: LocalProcess) => ReturnType<typeof kernelStatusOf>;

export const isDebugging = (): boolean => thread.settings.debug;

export interface Ties {
  readonly links: Peer[];
  readonly monitors: Peer[];
  readonly monitoredBy: Peer[];
  /** The calls whose replies it has left for later. */
  readonly deferred: Call[];
  /** The calls that its code has in flight, as far as `debug` has seen. */
  readonly made: Call[];
  /** Whether it has more than were looked at. */
  readonly hasMore: boolean;
}

export function tiesOf(local: LocalProcess, limit: number): Ties {
  const process = local as Process;
  const [links, hooks] = [firstOf(process.links, limit), firstOf(process.hooks, limit)];
  const monitors = hooks.filter((hook) => hook instanceof Monitor);
  return {
    links,
    monitors: monitors.filter(({ watcher }) => watcher === process).map(({ target }) => target as Peer),
    monitoredBy: monitors.filter(({ target }) => target === process).map(({ watcher }) => watcher as Peer),
    deferred: hooks.filter(isCall),
    made: firstOf(process.extras?.calls, limit).filter(isCall),
    hasMore: links.length === limit || hooks.length === limit,
  };
}

/** Whether it may have left a reply for later. Unlike `tiesOf`, this is quick enough to ask of every process. */
export function hasDeferred(local: LocalProcess): boolean {
  const { hooks } = local as Process;
  return hooks instanceof Set || hooks?.some(isCall) === true;
}
