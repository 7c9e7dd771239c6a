/** One visit to every process, and all that is learnt from it. */

import { type Call, isCall, isLocal, NOTHING, type Peer, type Process } from "@beamish/actors/internal";
import { hasDeferred, tiesOf, Walk } from "@beamish/actors/seams";
import { realNow } from "@beamish/actors/util";
import { type Server, supervisions } from "@beamish/otp/internal";
import type { CallRow } from "../protocol.ts";
import type { Counts } from "./counts.ts";
import type { Ranking } from "./ranking.ts";
import { serverOf } from "./servers.ts";

const MOST_ROOTS = 100;
const MOST_POOLS = 5;
const MOST_WAITS = 10_000;
const CALLS_IN_A_MAILBOX = 1000;
const STEPS_A_READING = 64;

/** What the rates of a pass are measured from. */
export interface Baseline {
  readonly time: number;
  readonly counts: Counts;
  readonly messages: number;
}

export class Pass {
  readonly began = realNow();
  readonly rankings: ReadonlyMap<string, Ranking>;
  /** Supervisors that no other supervises. */
  readonly roots: Process[] = [];
  rootCount = 0;
  /** Pools that keep runs waiting. */
  readonly fullPools: Process[] = [];
  /** What async code is waiting for. It keeps no record of that, but the servers that hold its calls know the caller. */
  readonly waits = new Map<Peer, Call>();
  /** Of all processes, a second. */
  rate: number | null = null;
  private readonly walk = new Walk();
  private readonly counts: Counts;
  private readonly baseline: Baseline | null;
  private readonly perSecond: number;

  constructor(rankings: ReadonlyMap<string, Ranking>, baseline: Baseline | null, counts: Counts) {
    this.counts = counts;
    this.rankings = rankings;
    this.baseline = baseline;
    this.perSecond = baseline === null ? 0 : 1000 / (this.began - baseline.time);
    baseline?.counts.rewind();
  }

  /** Goes on until the deadline. Gives the baseline for a later pass, if it has ended. */
  advance(deadline: number): Baseline | undefined {
    const { walk, baseline } = this;
    const rankings = [...this.rankings.values()];
    for (let work = 0, process = walk.step(); process !== undefined; process = walk.step()) {
      if (process.alive) work += this.visit(process, rankings);
      if (++work < STEPS_A_READING) continue;
      if (realNow() >= deadline) return undefined;
      work = 0;
    }
    walk.stop();
    if (baseline !== null) this.rate = (walk.messages - baseline.messages) * this.perSecond;
    return { time: this.began, counts: this.counts, messages: walk.messages };
  }

  abandon(): void {
    this.walk.stop();
    this.counts.release();
  }

  /** Gives the extra work that it took, in steps, so that `advance` reads the clock sooner. */
  private visit(process: Process, rankings: readonly Ranking[]): number {
    const { id, mailbox } = process;
    const taken = mailbox.takenCount;
    if (taken > 0) this.counts.add(id, taken);
    const rate = this.baseline === null ? undefined : (taken - this.baseline.counts.countOf(id)) * this.perSecond;
    const server = serverOf(process);
    const busyMs = server?.busyFor ?? 0;
    for (const ranking of rankings) ranking.offer(process, rate, busyMs);
    return server === undefined ? 0 : this.visitServer(server);
  }

  private visitServer(server: Server): number {
    const { process, instance } = server;
    const supervision = instance.children === null ? undefined : supervisions.get(process);
    const isRoot = supervision !== undefined && !supervisions.has(process.parent as Process);
    if (isRoot && ++this.rootCount <= MOST_ROOTS) this.roots.push(process);
    if (supervision?.backlog() !== undefined && this.fullPools.length < MOST_POOLS) this.fullPools.push(process);
    if (
      this.waits.size >= MOST_WAITS ||
      (instance.message === NOTHING && process.mailbox.size === 0 && !hasDeferred(process))
    )
      return 0;
    const calls = callsHeldBy(server, CALLS_IN_A_MAILBOX);
    for (const { call } of calls) {
      const caller = call.likelyCaller;
      if (isLocal(caller) && !this.waits.has(caller)) this.waits.set(caller, call);
    }
    return 8 + Math.min(process.mailbox.size, CALLS_IN_A_MAILBOX) + calls.length;
  }
}

/** The calls that a server has yet to answer, of the first `limit` things in each place that it keeps them. */
export function callsHeldBy({ process, instance }: Server, limit: number): { call: Call; stage: CallRow["stage"] }[] {
  const at = (stage: CallRow["stage"], messages: unknown[]): { call: Call; stage: CallRow["stage"] }[] =>
    messages.filter(isCall).flatMap((call) => (call.pending ? [{ call, stage }] : []));
  const deferred = tiesOf(process, limit).deferred.filter((call) => call !== instance.message);
  return [
    ...at("being handled", [instance.message]),
    ...at("deferred", deferred),
    ...at("queued", process.mailbox.glimpse(limit)),
  ];
}
