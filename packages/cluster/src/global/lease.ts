/**
 * One claim to a key, for as long as it is renewed.
 *
 * No clocks are compared. The holder counts from just before it sent its last good write. A rival counts from when it
 * first saw that write, which is later, and then takes the key only if there has been no write since.
 */

import { randomUUID } from "node:crypto";
import { realNow } from "@beamish/actors/util";
import type { Store } from "../node/network.ts";
import { briefly, pause } from "../node/pause.ts";

const RENEWALS_IN_A_LEASE = 5;
const RELEASE_MS = 1000;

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
  private renewal: Promise<boolean | undefined> | undefined;

  constructor(store: Store, key: string, duration: number) {
    this.store = store;
    this.key = key;
    this.duration = duration;
  }

  /** How much of the lease has passed since it was last renewed. From 1 on, a rival may have it. */
  get spent(): number {
    return (realNow() - this.renewedAt) / this.duration;
  }

  /** Wins the key if it is free, has lapsed, or is still held by the claim `gone`. Rejects if the store does. */
  async acquire(gone?: string): Promise<boolean> {
    const { revision, value } = await this.store.read(this.key);
    const claim = claimIn(value);
    if (claim !== undefined && claim.id !== this.id && claim.id !== gone) {
      if (this.rival?.revision !== revision || this.rival.id !== claim.id) {
        this.rival = { ...claim, revision, since: realNow() };
      }
      if (realNow() - this.rival.since < claim.duration) return false;
    }
    if (!(await this.write(revision))) return false;
    this.token = this.revision;
    return true;
  }

  /** Renews it until `signal` aborts, through any outage. Gives true if it ends because a rival has the key. */
  async keep(signal: AbortSignal): Promise<boolean> {
    const interval = this.duration / RENEWALS_IN_A_LEASE;
    for (await pause(interval, signal); !signal.aborted; ) {
      this.renewal = this.renew().catch(() => undefined);
      const renewed = await this.renewal;
      if (renewed === false) return !signal.aborted;
      await pause(renewed ? interval : interval / 4, signal);
    }
    return false;
  }

  /** Frees the key, if it is still this claim's. If the store doesn't answer soon, the lease is left to run out. */
  release(): Promise<void> {
    return briefly(this.erase(), RELEASE_MS);
  }

  private async erase(): Promise<void> {
    // A renewal that is on its way would make the revision stale.
    await this.renewal;
    const { revision, value } = await this.store.read(this.key);
    if (claimIn(value)?.id === this.id) await this.store.erase(this.key, revision);
  }

  /** Gives `undefined` if it is worth trying again. */
  private async renew(): Promise<boolean | undefined> {
    if (await this.write(this.revision)) return true;
    // A write whose answer was lost may have been made, or the store may have lost the key.
    const { revision, value } = await this.store.read(this.key);
    if (revision !== 0 && claimIn(value)?.id !== this.id) return false;
    return (await this.write(revision)) || undefined;
  }

  private async write(expected: number): Promise<boolean> {
    const { id, duration } = this;
    const sentAt = realNow();
    const revision = await this.store.write(this.key, JSON.stringify({ id, duration }), expected, duration / 4);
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
