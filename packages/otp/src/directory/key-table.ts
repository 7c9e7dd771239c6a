import { type ExitHook, type Process, requestStop } from "@beamish/actors/internal";
import { leavePlace, takePlace } from "../server/places.ts";
import type { Deferred } from "../server/reply.ts";
import type { Key } from "../types/directory.ts";

interface Holding extends ExitHook {
  readonly holder: Process;
}

/** Who holds each key of a registry. */
export class KeyTable implements ExitHook {
  private readonly holdings = new Map<Key, Holding>();
  /** Those who wait for a holder that `getOrStart` is starting. */
  readonly waiting = new Map<Key, Deferred[]>();
  private readonly registry: Process;

  constructor(registry: Process) {
    this.registry = registry;
  }

  holderOf(key: Key): Process | undefined {
    const holder = this.holdings.get(key)?.holder;
    return holder?.alive ? holder : undefined;
  }

  entries(): [Key, Process][] {
    return [...this.holdings].filter(([, { holder }]) => holder.alive).map(([key, { holder }]) => [key, holder]);
  }

  /** `name` is the key as it prints. */
  bind(key: Key, name: string, holder: Process): void {
    // The last holder may have died so recently that its hook is yet to run.
    const last = this.holdings.get(key)?.holder;
    if (last !== undefined) leavePlace(name, last);
    this.unbind(key);
    takePlace(name, holder);
    const onExit = (): void => {
      this.holdings.delete(key);
      leavePlace(name, holder);
    };
    const holding: Holding = { holder, onExit };
    this.holdings.set(key, holding);
    holder.watch(holding);
  }

  unbind(key: Key): void {
    const holding = this.holdings.get(key);
    holding?.holder.unwatch(holding);
    this.holdings.delete(key);
  }

  /** Holders that lived on would be out of reach, and a restarted registry would start a second holder for each key. */
  onExit(): void {
    for (const [key, holder] of this.entries()) {
      this.unbind(key);
      requestStop(holder, "shutdown", this.registry);
    }
  }
}
