/**
 * One claim to a key, for as long as it is renewed.
 *
 * No clocks are compared. The holder counts from just before it sent its last good write. A rival counts from when it
 * first saw that write, which is later, and then takes the key only if there has been no write since.
 *
 * A key is doubtful if the store may have lost writes to it. What it says then counts for nothing: it belongs to
 * whoever has a lease that hasn't run out, and the others wait until any such lease must have.
 */

import { randomUUID } from "node:crypto";
import { realNow } from "@beamish/actors/util";
import type { Store } from "../node/network.ts";
import { briefly, pause } from "../node/pause.ts";

/** The shares of a lease that may pass unrenewed before the owner is asked to stop, and before it is killed. */
export const ASK_AT = 0.6;
export const KILL_AT = 0.8;
const RENEWALS_IN_A_LEASE = 5;
/** A long lease is there to ride out an outage, which it can do only if the outage finds it nearly whole. */
const LONGEST_RENEWAL_INTERVAL = 2000;
const RELEASE_MS = 1000;

/** Stores that have let a release go unanswered, and answered nothing since. Ten owners must not wait ten times. */
const silent = new WeakSet<Store>();

export function renewalIntervalOf(duration: number): number {
  return Math.min(duration / RENEWALS_IN_A_LEASE, LONGEST_RENEWAL_INTERVAL);
}

/** Another's claim, as it was last seen. */
export interface Rival {
  readonly id: string;
  readonly duration: number;
  readonly revision: number;
  readonly since: number;
}

export class Lease {
  readonly id = randomUUID();
  readonly duration: number;
  /** The revision at which it was won. */
  token = 0;
  rival: Rival | undefined = undefined;
  private readonly store: Store;
  private readonly key: string;
  private revision = 0;
  private renewedAt = -Infinity;
  /** The last write, which may still be on its way. Undefined if this claim has never been written. */
  private writing: Promise<unknown> | undefined;
  private released = false;

  constructor(store: Store, key: string, duration: number) {
    this.store = store;
    this.key = key;
    this.duration = duration;
  }

  /** How much of the lease has passed since it was last renewed. From 1 on, a rival may have it. */
  get spent(): number {
    return (realNow() - this.renewedAt) / this.duration;
  }

  /** The real time at which this share of it will have passed, unless it is renewed first. */
  timeAt(share: number): number {
    return this.renewedAt + share * this.duration;
  }

  /** Wins the key if it is free, has lapsed, or is still held by the claim `gone`. Rejects if the store does. */
  async acquire(gone?: string): Promise<boolean> {
    const { revision, value, doubtfulFor = Infinity } = await this.store.read(this.key);
    const claim = claimIn(value);
    if (claim !== undefined && claim.id !== this.id && claim.id !== gone) {
      if (this.rival?.revision !== revision || this.rival.id !== claim.id) {
        this.rival = { ...claim, revision, since: realNow() };
      }
      if (realNow() - this.rival.since < claim.duration) return false;
    }
    if (doubtfulFor < Math.max(this.duration, claim?.duration ?? 0)) return false;
    if (!(await this.write(revision))) return false;
    this.token = this.revision;
    return true;
  }

  /** Renews it until `signal` aborts, through any outage. Gives true if it ends because a rival has the key. */
  async keep(signal: AbortSignal): Promise<boolean> {
    const interval = renewalIntervalOf(this.duration);
    for (await pause(interval, signal); !signal.aborted; ) {
      const renewed = await this.renew().catch(() => undefined);
      if (renewed === false) return !signal.aborted;
      await pause(renewed ? interval : interval / 4, signal);
    }
    return false;
  }

  /** Frees the key, if it is still this claim's. If the store doesn't answer soon, the lease is left to run out. */
  async release(): Promise<void> {
    const { store } = this;
    const isNeeded = this.writing !== undefined && !this.released;
    this.released = true;
    if (!isNeeded) return;
    const erased = this.erase();
    if (!(await briefly(erased, silent.has(store) ? 0 : RELEASE_MS))) silent.add(store);
  }

  private async erase(): Promise<void> {
    // A write that is on its way would make the revision stale.
    await this.writing;
    const { revision, value } = await this.store.read(this.key);
    if (claimIn(value)?.id === this.id) await this.store.erase(this.key, revision);
    silent.delete(this.store);
  }

  /** Gives `undefined` if it is worth trying again. */
  private async renew(): Promise<boolean | undefined> {
    // Once it has run out, a rival may have won the key with a write that the store has lost.
    if (this.spent < 1 && (await this.write(this.revision))) return true;
    // A write whose answer was lost may have been made, or the store may have lost the key.
    const { revision, value, doubtfulFor } = await this.store.read(this.key);
    const isOwn = doubtfulFor !== undefined ? this.spent < 1 : revision === 0 || claimIn(value)?.id === this.id;
    if (!isOwn) return false;
    // Servers that lose a write in an election may remember its id, and would refuse this one as a duplicate. No rival
    // writes while this much of the lease is left, so it needs no id.
    return (await this.write(revision, revision !== 0 && this.spent < ASK_AT)) || undefined;
  }

  private async write(expected: number, uncontested = false): Promise<boolean> {
    const { id, duration } = this;
    if (this.released) return false;
    const sentAt = realNow();
    // Short enough to leave time for more tries, as a write to a frozen leader is never answered.
    const timeout = Math.min(duration / 4, Math.max(duration / 10, 2500));
    const written = this.store.write(this.key, JSON.stringify({ id, duration }), expected, timeout, uncontested);
    this.writing = written.catch(() => {});
    const revision = await written;
    silent.delete(this.store);
    if (revision === undefined) return false;
    this.revision = revision;
    this.renewedAt = sentAt;
    return true;
  }
}

/** What isn't a claim holds nothing. */
function claimIn(value: string | undefined): { id: string; duration: number } | undefined {
  try {
    const { id, duration } = JSON.parse(value ?? "");
    return typeof id === "string" && Number.isFinite(duration) ? { id, duration } : undefined;
  } catch {
    return undefined;
  }
}
