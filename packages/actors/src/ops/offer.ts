import { BeamishError } from "../base/errors.ts";
import type { BlockedSender, Bound } from "../mailbox/bound.ts";
import { runningProcess } from "../process/current.ts";
import { exitedError, type Peer } from "../process/peer.ts";
import type { Process } from "../process/process.ts";
import { PeerWait } from "./peer-wait.ts";

/** A message waiting for room in a full mailbox. If the offer fails, the message was not delivered. */
export class Offer extends PeerWait<void, Process> implements BlockedSender {
  older: BlockedSender | null = null;
  newer: BlockedSender | null = null;
  private readonly sender = runningProcess();
  private message: unknown;

  constructor(target: Process, message: unknown, timeout: number) {
    super(target, "offer");
    this.message = message;
    (target.mailbox.bound as Bound).blockedSenders.add(this);
    this.begin();
    this.setDeadline(timeout, () => {
      const why = `the mailbox of ${target.describe()} was still full after ${timeout} ms`;
      this.fail(new BeamishError("timeout", `offer: ${why}`));
    });
  }

  admit(): void {
    this.peer.deliver(this.message);
    this.resolve();
  }

  onExit(target: Peer, reason: unknown): void {
    this.fail(exitedError(`offer: ${target.describe()}`, reason));
  }

  protected override maker(): Peer | null {
    return this.sender;
  }

  protected override release(): void {
    super.release();
    this.message = undefined;
    (this.peer.mailbox.bound as Bound).blockedSenders.remove(this);
  }
}
