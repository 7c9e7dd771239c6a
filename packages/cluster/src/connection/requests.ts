/** The calls, offers and starts that cross one connection. However one ends, on either side, both sides forget it. */

import { BeamishError } from "@beamish/actors";
import { isCall, type Operation } from "@beamish/actors/internal";
import { Call } from "@beamish/actors/seams";
import { log, preview, reasonFields } from "@beamish/actors/util";
import { type Outcome, Signal } from "../wire/signals.ts";
import type { Outbox } from "./outbox.ts";

/** Something here that waits for the other node. */
export interface Requester {
  conclude(outcome: Outcome, value: unknown): void;
  markNeverHandled?(): void;
}

/** A call from the other node. If it is never handled, the caller's node words the error, with the pid as it is there. */
export class IncomingCall extends Call {
  /** The caller's node. */
  node = "";
  bounced: { readonly outcome: Outcome; readonly cause: unknown } | null = null;

  protected override failFor(reason: Parameters<Call["bounce"]>[0], cause: unknown): void {
    if (!this.pending) return;
    this.bounced = { outcome: reason, cause };
    super.failFor(reason, cause);
  }

  override describeCaller(): string {
    return `a process on node ${preview(this.node)}`;
  }
}

export class Requests {
  private readonly asked = new Map<number, Requester>();
  private readonly served = new Map<number, Operation<unknown>>();
  private readonly outbox: Outbox;
  private made = 0;

  constructor(outbox: Outbox) {
    this.outbox = outbox;
  }

  // Asking

  /** Gives the id for a request that is about to be sent. */
  open(requester: Requester): number {
    this.asked.set(++this.made, requester);
    return this.made;
  }

  /** The requester has settled. Unless the other node settled it, that node is told to let go. */
  release(id: number): void {
    if (this.asked.delete(id)) this.outbox.send(Signal.cancel, [id]);
  }

  /**
   * Asks the other node not to begin a request, or to call it off. It goes as a `cancel` with the id negated, which
   * an older node finds no request for, and ignores.
   */
  withdraw(id: number): void {
    if (this.asked.has(id)) this.outbox.send(Signal.cancel, [-id]);
  }

  onReply(id: number, outcome: Outcome, value: unknown): void {
    if (id < 0) this.asked.get(-id)?.markNeverHandled?.();
    const requester = this.asked.get(id);
    this.asked.delete(id);
    requester?.conclude(outcome, value);
  }

  // Serving

  serve(id: number, operation: Operation<unknown>): void {
    this.served.set(id, operation);
    operation.onSettled(() => {
      if (this.served.delete(id)) this.reply(id, operation);
    });
  }

  private reply(id: number, operation: Operation<unknown>): void {
    // A reply with the id negated says that no handler saw the call, so it may be sent again. An older node finds no
    // such request, and ignores it.
    if (operation instanceof Call && operation.wasNeverHandled)
      this.outbox.send(Signal.reply, [-id, "noproc", undefined]);
    if (operation instanceof IncomingCall && operation.bounced !== null) {
      this.outbox.sendReason(Signal.reply, [id, operation.bounced.outcome, operation.bounced.cause]);
      return;
    }
    try {
      this.outbox.send(Signal.reply, [id, operation.fulfilled ? "value" : "error", operation.result]);
    } catch (cause) {
      const subject = isCall(operation) ? `The reply of ${operation.target.describe()}` : "A reply";
      const error = new BeamishError("unsendable", `${subject} was dropped. ${(cause as Error).message}`);
      log("error", reasonFields(error), error.message);
      this.outbox.send(Signal.reply, [id, "error", error]);
    }
  }

  /** Unless it was withdrawn, a call that is still queued is handled all the same, as one that has timed out is. */
  onCancel(id: number): void {
    const operation = this.served.get(Math.abs(id));
    if (operation === undefined) return;
    if (id > 0) this.served.delete(id);
    if (id > 0 && operation instanceof Call) operation.failWith("timeout", "was given up by its caller's node");
    else operation.cancel("the other node called it off");
  }

  onClose(): void {
    for (const id of this.served.keys()) this.onCancel(id);
    for (const id of this.asked.keys()) this.onReply(id, "noconnection", undefined);
  }
}
