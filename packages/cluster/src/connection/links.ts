/**
 * The links that cross one connection, kept as OTP has kept them since release 23.
 *
 * An unlink stays on record until the other node acknowledges it. Until then, a link or an exit signal from the other
 * end was sent before it knew, and is ignored. So however links and unlinks cross, both ends come to agree.
 */

import { isLocal, type Peer } from "@beamish/actors/internal";
import { Signal } from "../wire/signals.ts";
import type { Outbox } from "./outbox.ts";

/** Any other state is the id of an unlink that is yet to be acknowledged. */
const LINKED = 0;

export class Links {
  private readonly states = new Map<Peer, Map<Peer, number>>();
  private readonly outbox: Outbox;
  private unlinksMade = 0;

  constructor(outbox: Outbox) {
    this.outbox = outbox;
  }

  // What happens here

  link(near: Peer, far: Peer): void {
    if (this.stateOf(near, far) === LINKED) return;
    this.set(near, far, LINKED);
    this.outbox.send(Signal.link, [near, far]);
  }

  unlink(near: Peer, far: Peer): void {
    if (this.stateOf(near, far) !== LINKED) return;
    this.set(near, far, ++this.unlinksMade);
    this.outbox.send(Signal.unlink, [near, far, this.unlinksMade]);
  }

  exited(near: Peer, far: Peer, reason: unknown): void {
    if (this.forgetIf(LINKED, near, far)) this.outbox.sendReason(Signal.linkBroke, [near, far, reason]);
  }

  // What the other node says

  onLink(far: Peer, near: Peer): void {
    const state = this.stateOf(near, far);
    if (state === LINKED) return;
    if (!isLocal(near) || !near.alive) this.outbox.send(Signal.linkBroke, [near, far, "noproc"]);
    else if (state === undefined) {
      this.set(near, far, LINKED);
      near.addLink(far);
    }
  }

  onUnlink(far: Peer, near: Peer, id: number): void {
    if (this.forgetIf(LINKED, near, far)) near.removeLink(far);
    this.outbox.send(Signal.unlinked, [near, far, id]);
  }

  onUnlinked(far: Peer, near: Peer, id: number): void {
    if (id !== LINKED) this.forgetIf(id, near, far);
  }

  onBroke(far: Peer, near: Peer, reason: unknown): void {
    if (this.forgetIf(LINKED, near, far)) near.linkBroke(far, reason);
  }

  onClose(): void {
    for (const [near, states] of this.states) {
      for (const far of states.keys()) this.onBroke(far, near, "noconnection");
    }
    this.states.clear();
  }

  private stateOf(near: Peer, far: Peer): number | undefined {
    return this.states.get(near)?.get(far);
  }

  private set(near: Peer, far: Peer, state: number): void {
    this.states.set(near, (this.states.get(near) ?? new Map()).set(far, state));
  }

  private forgetIf(state: number, near: Peer, far: Peer): boolean {
    const states = this.states.get(near);
    if (states?.get(far) !== state) return false;
    states.delete(far);
    if (states.size === 0) this.states.delete(near);
    return true;
  }
}
