import { Printable } from "../base/printable.ts";
import type { Down, Ref } from "../types/signals.ts";
import type { ExitHook, Peer } from "./peer.ts";
import type { Process } from "./process.ts";

/** One process watching another. It hooks the exits of both, so that neither is kept by the other. */
export class Monitor extends Printable implements Ref, ExitHook {
  declare readonly "~ref": true;
  private readonly id: number;
  watcher: Process | null;
  target: Peer | null;
  /** Set once the `DOWN` is sent, so that a flush knows whether to look for it. */
  fired = false;

  constructor(watcher: Process, target: Peer) {
    super();
    this.id = ++watcher.runtime.refsMade;
    this.watcher = watcher;
    this.target = target;
    if (!watcher.alive) return;
    watcher.watch(this);
    if (target.alive) target.watch(this);
    else this.onExit(target, "noproc");
  }

  onExit(pid: Peer, reason: unknown): void {
    const { watcher } = this;
    if (watcher === null) return;
    this.cancel();
    this.fired = true;
    watcher.post({ type: "DOWN", ref: this, pid, reason } satisfies Down);
  }

  cancel(): void {
    this.watcher?.unwatch(this);
    this.target?.unwatch(this);
    this.watcher = this.target = null;
  }

  toString(): string {
    return `#Ref<${this.id}>`;
  }
}
