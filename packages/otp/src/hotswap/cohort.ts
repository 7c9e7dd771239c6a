/**
 * The instances that an upgrade switches, and how they are all brought to rest at one moment.
 *
 * Holding each as it finishes its message isn't enough: a busy one may be waiting for a reply from a held one. And one
 * slow instance shouldn't stop the others for long. So after a while, held instances are let go until the slow
 * ones are done, and then held again. Those that were slow least recently go first: they are likeliest to be callees.
 */

import type { Steps } from "@beamish/actors";
import { Operation, type Runtime } from "@beamish/actors/internal";
import { activeHold, type Hold, Server } from "../server/server.ts";
import type { Change } from "./change.ts";
import { isAwaitingUpgrade } from "./upgrade-queue.ts";

const FIRST_WAIT_MS = 10;

interface Member {
  readonly change: Change;
  /** The number of the last wait during which it was still busy. */
  slowAt: number;
}

export class Cohort implements Hold {
  readonly members = new Map<Server, Member>();
  /** The held ones that have yet to come to rest. */
  readonly busy = new Set<Server>();
  private readonly changes: readonly Change[];
  private readonly runtime: Runtime;
  /** Once all are at rest, nothing of theirs runs until they are released. */
  private frozen = false;
  private waits = 0;
  private rested: Operation<void> | null = null;

  constructor(changes: readonly Change[], runtime: Runtime) {
    this.changes = changes;
    this.runtime = runtime;
    runtime.local(activeHold).hold = this;
    for (const { behaviour } of runtime.allProcesses()) if (behaviour instanceof Server) this.admit(behaviour);
  }

  admit(server: Server): void {
    const change = this.changes.find((candidate) => candidate.covers(server.instance.code));
    if (change === undefined) return;
    this.members.set(server, { change, slowAt: 0 });
    server.hold = this;
  }

  stops(server: Server): boolean {
    // One that is on its way out ends with the code and the state that it has.
    const leaving = !server.process.alive || (!this.frozen && server.instance.stopping !== null);
    if (leaving) {
      this.members.delete(server);
      server.hold = null;
    } else if (!this.frozen && !server.isBetweenMessages) {
      return false;
    }
    if (this.busy.delete(server) && this.busy.size === 0) this.rested?.resolve();
    return !leaving;
  }

  *gather(): Steps {
    // Doubling, it soon outlasts handlers that are slow without waiting for anyone here.
    for (let ms = FIRST_WAIT_MS; ; ms *= 2) {
      this.holdAll();
      if (this.busy.size === 0) break;
      for (yield* this.wait(ms); this.busy.size > 0; yield* this.wait(ms)) this.releaseNextRank();
    }
    this.frozen = true;
  }

  private holdAll(): void {
    for (const server of this.members.keys()) {
      server.hold = this;
      if (!this.stops(server) && server.hold !== null && !isParkedOnUpgrade(server)) this.busy.add(server);
    }
  }

  private *wait(ms: number): Steps {
    const rested = new Operation<void>();
    const alarm = this.runtime.timers.after(ms, () => rested.resolve());
    this.rested = rested;
    try {
      yield* rested;
    } finally {
      this.runtime.timers.cancel(alarm);
    }
    this.waits++;
    for (const server of this.busy) {
      if (isParkedOnUpgrade(server)) this.busy.delete(server);
      else (this.members.get(server) as Member).slowAt = this.waits;
    }
  }

  private releaseNextRank(): void {
    const held = [...this.members].filter(([server]) => server.hold !== null && !this.busy.has(server));
    const rank = held.reduce((lowest, [, { slowAt }]) => Math.min(lowest, slowAt), Infinity);
    for (const [server, { slowAt }] of held) if (slowAt === rank) release(server);
  }

  dissolve(): void {
    this.runtime.local(activeHold).hold = null;
    for (const server of this.members.keys()) release(server);
  }
}

/** An instance that is waiting for an upgrade will never finish its message first, so it switches where it stands. */
function isParkedOnUpgrade(server: Server): boolean {
  return server.instance.hasState && isAwaitingUpgrade(server.process);
}

function release(server: Server): void {
  server.hold = null;
  server.process.wake();
}
