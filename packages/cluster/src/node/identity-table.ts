/**
 * Keeps `===` true across nodes: an identity always gives the same object, for as long as anything holds that object.
 * Once nothing does, nobody could tell a new one from it, so the table holds everything weakly.
 */

import { randomInt } from "node:crypto";
import { type Call, isLocal } from "@beamish/actors/internal";
import { Monitor, NoProcess, noProcess } from "@beamish/actors/seams";
import { Deferred } from "@beamish/otp/internal";
import { type Identities, type Identity, Malformed } from "../wire/format.ts";
import { type Dialer, RemoteFrom, RemotePid, RemoteRef } from "./remote.ts";
import { WeakTable } from "./weak-table.ts";

const PID = 0;
const NAME = 1;
const FROM = 2;
const REF = 3;
const NO_PROCESS = 4;

export class IdentityTable implements Identities {
  private readonly dialer: Dialer;
  private life = 0;
  private readonly known = new WeakMap<object, Identity>();
  /** What this life has sent of its own. A process is under its number, and anything else under a negative one. */
  private own = new WeakTable<number, object>();
  private readonly foreign = new WeakTable<string, object>();
  /** A deferred reply that has left must last as long as its call, though nothing here may hold it any more. */
  private readonly awaited = new WeakMap<Call, Deferred[]>();
  private numbered = 0;

  constructor(dialer: Dialer) {
    this.dialer = dialer;
  }

  /** From now on, what earlier lives gave out means nothing here. */
  beginLife(): void {
    this.life = randomInt(1, 2 ** 48);
    this.own = new WeakTable();
  }

  named(node: string, name: string): RemotePid {
    return new RemotePid(`${node}/${name}`, { kind: NAME, node, life: 0, id: name }, this.dialer);
  }

  identify(value: object): Identity | undefined {
    if (value instanceof RemotePid) return value.identity;
    const known = this.known.get(value);
    if (value instanceof RemoteFrom || value instanceof RemoteRef || known?.life === this.life) return known;
    if (isLocal(value)) return this.introduce(value, PID, value.id);
    if (value instanceof NoProcess) return { kind: NO_PROCESS, node: "", life: 0, id: 0 };
    if (value instanceof Monitor) return this.introduce(value, REF, ++this.numbered);
    if (!(value instanceof Deferred)) return undefined;
    if (value.call !== null) this.awaited.set(value.call, [...(this.awaited.get(value.call) ?? []), value]);
    return this.introduce(value, FROM, ++this.numbered);
  }

  private introduce(value: object, kind: number, id: number): Identity {
    const identity = { kind, node: this.dialer.name as string, life: this.life, id };
    this.known.set(value, identity);
    this.own.set(kind === PID ? id : -id, value);
    return identity;
  }

  revive(identity: Identity): unknown {
    const { kind, node, life, id } = identity;
    if (kind === NO_PROCESS) return noProcess;
    if (kind === NAME && typeof id === "string") return this.named(node, id);
    if (kind === NAME || kind > NO_PROCESS || typeof id !== "number" || !(id > 0)) {
      throw new Malformed("there is no such identity");
    }
    return (life === this.life ? this.own.get(kind === PID ? id : -id) : undefined) ?? this.standIn(identity);
  }

  private standIn(identity: Identity): object {
    const { kind, node, life, id } = identity;
    const key = `${kind}/${life}/${id}/${node}`;
    let value = this.foreign.get(key);
    if (value !== undefined) return value;
    if (kind === PID) value = new RemotePid(key, identity, this.dialer);
    else {
      value = kind === FROM ? new RemoteFrom(identity, this.dialer) : new RemoteRef(identity);
      this.known.set(value, identity);
    }
    this.foreign.set(key, value);
    return value;
  }
}
