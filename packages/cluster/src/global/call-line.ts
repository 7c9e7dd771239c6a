import { currentRuntime, type Peer } from "@beamish/actors/internal";
import { type GlobalNames, HANDOVER_GRACE_MS } from "../node/global-names.ts";
import { thisNode } from "../node/node.ts";

/** A call, as its line sees it. */
export interface Lined {
  /** The owner that has turned it away, which the roster may go on showing for a moment. */
  readonly refuser: Peer | null;
  readonly isSent: boolean;
  sendTo(owner: Peer): void;
  failUnowned(): void;
}

const lines = (): Map<string, CallLine> => new Map();

/** The line for a name. It lasts until its last call has left it. */
export function lineFor(name: string): CallLine {
  const all = currentRuntime().local(lines);
  const line = all.get(name) ?? new CallLine(name, () => all.delete(name));
  all.set(name, line);
  return line;
}

/**
 * This node's pending calls to one global name. They reach the next owner in the order in which they were made,
 * although those that the last owner turns away come back only after later ones have begun to wait.
 */
export class CallLine {
  private readonly names: GlobalNames = thisNode().globalNames;
  private readonly name: string;
  private readonly onEmpty: () => void;
  /** Oldest first. */
  private readonly calls = new Set<Lined>();
  /** How many of them each owner has yet to answer. */
  private readonly unanswered = new Map<Peer, number>();
  private stopWaiting: (() => void) | null = null;

  constructor(name: string, onEmpty: () => void) {
    this.name = name;
    this.onEmpty = onEmpty;
  }

  add(call: Lined): void {
    this.calls.add(call);
    this.route(call);
  }

  remove(call: Lined): void {
    if (!this.calls.delete(call) || this.calls.size > 0) return;
    this.stopWaiting?.();
    this.stopWaiting = null;
    this.onEmpty();
  }

  /** A call that was sent to `owner` has ended there. If it was turned away, it is still in the line. */
  noteAnswer(call: Lined, owner: Peer): void {
    const left = (this.unanswered.get(owner) as number) - 1;
    if (left > 0) this.unanswered.set(owner, left);
    else this.unanswered.delete(owner);
    if (left === 0 && this.stopWaiting !== null && owner !== this.names.ownerOf(this.name)) this.routeAll();
    else if (this.calls.has(call)) this.route(call);
  }

  private route(call: Lined): void {
    if (call.isSent) return;
    const owner = this.names.ownerOf(this.name);
    if (owner !== undefined && owner !== call.refuser && !this.awaitsFormerOwner(owner)) {
      this.unanswered.set(owner, (this.unanswered.get(owner) ?? 0) + 1);
      call.sendTo(owner);
    } else if (this.names.isChangingHands(this.name)) this.stopWaiting ??= this.waitForChange();
    else call.failUnowned();
  }

  private readonly routeAll = (): void => {
    this.stopWaiting?.();
    this.stopWaiting = null;
    for (const call of this.calls) this.route(call);
  };

  /** One that has left answers at once. One that has only gone silent may never, and mustn't hold up its successor. */
  private awaitsFormerOwner(owner: Peer): boolean {
    for (const other of this.unanswered.keys()) {
      if (other !== owner && !this.names.isClaimedBy(this.name, other)) return true;
    }
    return false;
  }

  private waitForChange(): () => void {
    const { timers } = currentRuntime();
    const stopListening = this.names.onChange(this.name, this.routeAll);
    // No news comes when the grace after an owner's leaving runs out.
    const alarm = timers.after(HANDOVER_GRACE_MS / 4, this.routeAll);
    return () => {
      stopListening();
      timers.cancel(alarm);
    };
  }
}
