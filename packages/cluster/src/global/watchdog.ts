import { isLocal, type Peer, type Process } from "@beamish/actors/internal";
import { observe } from "@beamish/actors/seams";
import { inCleanContext, realClearTimeout, realNow, realSetTimeout } from "@beamish/actors/util";

/** An owner whose lease the watchdog enforces. */
export interface Guarded {
  /** The real time before which it needs no look. A renewal only ever puts that off. */
  readonly nextCheck: number;
  enforce(): void;
  /** A process of its tree has exited with async code still running. */
  noteUnfinished(process: Process): void;
}

export const watchdog = (): Watchdog => new Watchdog();

/**
 * Looks at the leases of all of a node's owners when the earliest of them may have run low.
 *
 * A timer isn't enough: after the OS process has been held up, an owner may get a turn before any timer does. So the
 * time is compared before each turn too, but with one number, however many names the node has.
 */
class Watchdog {
  private readonly owners = new Set<Guarded>();
  /** By the process that holds each name. */
  readonly byRoot = new WeakMap<Peer, Guarded>();
  private earliest = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private stopObserving: (() => void) | null = null;

  add(owner: Guarded): void {
    this.owners.add(owner);
    this.stopObserving ??= observe({
      turnBegan: () => realNow() >= this.earliest && this.check(),
      exited: (process) => process.unfinishedWork !== undefined && this.tellOwnerOf(process),
    });
    if (owner.nextCheck < this.earliest) this.checkAt(owner.nextCheck);
  }

  remove(owner: Guarded): void {
    if (!this.owners.delete(owner) || this.owners.size > 0) return;
    this.stopObserving?.();
    this.stopObserving = null;
    this.checkAt(Infinity);
  }

  private tellOwnerOf(process: Process): void {
    for (let ancestor: Peer | null = process; isLocal(ancestor); ancestor = ancestor.parent) {
      this.byRoot.get(ancestor)?.noteUnfinished(process);
    }
  }

  private readonly check = (): void => {
    let earliest = Infinity;
    for (const owner of this.owners) {
      owner.enforce();
      earliest = Math.min(earliest, owner.nextCheck);
    }
    this.checkAt(earliest);
  };

  private checkAt(time: number): void {
    this.earliest = time;
    realClearTimeout(this.timer);
    if (time !== Infinity) this.timer = realSetTimeout(inCleanContext, Math.max(time - realNow(), 1), this.check);
  }
}
