/** What this node knows of global names: who owns each, and whether anyone stands for it. The leases decide; this tells. */

import type { Peer, Process } from "@beamish/actors/internal";
import { firstOf, Recent, realNow } from "@beamish/actors/util";
import type { Connection } from "../connection/connection.ts";
import type { Outbox } from "../connection/outbox.ts";
import { CANDIDATES, type Ownership } from "../connection/roster.ts";
import type { SingletonHealth } from "../types.ts";
import { Signal, type SignalType, type ValuesOf } from "../wire/signals.ts";

/** How long a name whose owner has left is expected to get another, although no candidate is known. */
export const HANDOVER_GRACE_MS = 2000;

/** One of this node's candidates. */
export interface Standing {
  readonly name: string;
  readonly process: Process;
  health(): SingletonHealth;
}

export class GlobalNames {
  readonly candidates = new Map<string, Set<Standing>>();
  private readonly connections: ReadonlyMap<string, Connection>;
  private readonly owned = new Map<string, Ownership>();
  /** The names whose owners have lately left. */
  private readonly vacated = new Recent<string>(HANDOVER_GRACE_MS, realNow);
  private readonly listeners = new Map<string, Set<() => void>>();

  constructor(connections: ReadonlyMap<string, Connection>) {
    this.connections = connections;
  }

  /** Tells a node that has just connected. */
  introduce(outbox: Outbox): void {
    for (const [name, { owner, token }] of this.owned) outbox.send(Signal.owner, [name, owner, token, true]);
    for (const [name, here] of this.candidates) {
      for (const { process } of here) outbox.send(Signal.group, [CANDIDATES, name, process, true]);
    }
  }

  /** Makes it known that a process stands for a name, until it exits. */
  stand(candidate: Standing): void {
    const { name, process } = candidate;
    const here = this.candidates.get(name) ?? new Set();
    this.candidates.set(name, here.add(candidate));
    this.tellAll(Signal.group, [CANDIDATES, name, process, true]);
    process.watch({
      onExit: () => {
        if (here.delete(candidate) && here.size === 0) this.candidates.delete(name);
        this.tellAll(Signal.group, [CANDIDATES, name, process, false]);
        this.changed(name, false);
      },
    });
  }

  /** Makes it known that a process has a name, until it exits. */
  own(name: string, owner: Process, token: number): void {
    this.owned.set(name, { owner, token });
    this.tellAll(Signal.owner, [name, owner, token, true]);
    this.changed(name, false);
    owner.watch({
      onExit: () => {
        if (this.owned.get(name)?.owner === owner) this.owned.delete(name);
        this.tellAll(Signal.owner, [name, owner, token, false]);
        this.changed(name, true);
      },
    });
  }

  /** News of an old owner's end may lag behind that of the new one, whose token is higher. */
  ownerOf(name: string): Peer | undefined {
    let latest = this.owned.get(name);
    for (const { roster } of this.connections.values()) {
      const claim = roster.owners.get(name);
      if (claim !== undefined && claim.token > (latest?.token ?? -1)) latest = claim;
    }
    return latest?.owner.alive ? latest.owner : undefined;
  }

  /** Some of the names that have an owner. Its `node` is undefined if that is this one. */
  owners(limit: number): (Ownership & { readonly name: string; readonly node: string | undefined })[] {
    const tables = [
      [undefined, this.owned] as const,
      ...[...this.connections].map(([node, { roster }]) => [node, roster.owners] as const),
    ];
    return tables
      .flatMap(([node, owners]) => firstOf(owners, limit).map(([name, ownership]) => ({ name, node, ...ownership })))
      .filter(({ name, owner }) => owner === this.ownerOf(name))
      .slice(0, limit);
  }

  /** Whether a process has said that it owns a name, and hasn't been heard to leave. */
  isClaimedBy(name: string, owner: Peer): boolean {
    if (this.owned.get(name)?.owner === owner) return owner.alive;
    return [...this.connections.values()].some(({ roster }) => roster.owners.get(name)?.owner === owner);
  }

  /** Whether a name is about to have a new owner, as far as can be told. */
  isChangingHands(name: string): boolean {
    if (this.candidates.has(name) || this.vacated.isRecent(name)) return true;
    return [...this.connections.values()].some(
      ({ roster }) => roster.owners.has(name) || [...roster.members(CANDIDATES, name)].length > 0,
    );
  }

  /** Returns the way to stop. Listeners are told in the order in which they came. */
  onChange(name: string, listener: () => void): () => void {
    const listeners = this.listeners.get(name) ?? new Set();
    this.listeners.set(name, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.listeners.delete(name);
    };
  }

  changed(name: string, ownerHasLeft: boolean): void {
    if (ownerHasLeft) this.vacated.add(name);
    for (const listener of [...(this.listeners.get(name) ?? [])]) listener();
  }

  /** A node that has left its cluster will hear of no successor. */
  forgetHandovers(): void {
    this.vacated.clear();
    for (const name of [...this.listeners.keys()]) this.changed(name, false);
  }

  private tellAll<Type extends SignalType>(type: Type, values: ValuesOf<Type>): void {
    for (const { outbox } of [...this.connections.values()]) outbox.send(type, values);
  }
}
