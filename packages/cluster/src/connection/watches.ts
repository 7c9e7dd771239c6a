import type { ExitHook, Peer } from "@beamish/actors/internal";
import { runExitHook } from "@beamish/actors/seams";
import { Signal } from "../wire/signals.ts";
import type { Outbox } from "./outbox.ts";

interface Watch {
  readonly target: Peer;
  readonly hook: ExitHook;
}

/** The monitors, and other waits for an exit, that cross one connection. */
export class Watches {
  private readonly outgoing = new Map<number, Watch>();
  private readonly ids = new Map<Peer, Map<ExitHook, number>>();
  private readonly incoming = new Map<number, Watch>();
  private readonly outbox: Outbox;
  private made = 0;

  constructor(outbox: Outbox) {
    this.outbox = outbox;
  }

  // What happens here

  watch(target: Peer, hook: ExitHook): void {
    const ids = this.ids.get(target) ?? new Map<ExitHook, number>();
    if (ids.has(hook)) return;
    const id = ++this.made;
    this.ids.set(target, ids.set(hook, id));
    this.outgoing.set(id, { target, hook });
    this.outbox.send(Signal.watch, [id, target]);
  }

  unwatch(target: Peer, hook: ExitHook): void {
    const id = this.ids.get(target)?.get(hook);
    if (id === undefined) return;
    this.forget(id);
    this.outbox.send(Signal.unwatch, [id]);
  }

  // What the other node says

  /** `asked` is the pid or the name that it gave, and `target` is who that is here. */
  onWatch(id: number, asked: Peer, target: Peer): void {
    // One that is exiting is watched too, or "noproc" would overtake its last messages and earlier watchers' news.
    const isTooLate = !target.alive;
    const hook: ExitHook = {
      onExit: (_target, reason) => {
        if (!this.incoming.delete(id)) return;
        this.outbox.sendReason(Signal.down, isTooLate ? [id, asked, "noproc"] : [id, target, reason]);
      },
    };
    this.incoming.set(id, { target, hook });
    target.watch(hook);
  }

  onUnwatch(id: number): void {
    const watch = this.incoming.get(id);
    this.incoming.delete(id);
    watch?.target.unwatch(watch.hook);
  }

  onDown(id: number, pid: Peer, reason: unknown): void {
    const watch = this.forget(id);
    if (watch !== undefined) runExitHook(watch.hook, pid, reason);
  }

  onClose(): void {
    for (const id of this.incoming.keys()) this.onUnwatch(id);
    for (const [id, { target }] of this.outgoing) this.onDown(id, target, "noconnection");
  }

  private forget(id: number): Watch | undefined {
    const watch = this.outgoing.get(id);
    if (watch === undefined) return undefined;
    this.outgoing.delete(id);
    const ids = this.ids.get(watch.target);
    ids?.delete(watch.hook);
    if (ids?.size === 0) this.ids.delete(watch.target);
    return watch;
  }
}
