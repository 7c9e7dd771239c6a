import { BeamishError } from "../base/errors.ts";
import type { BlockedSender, Bound } from "../mailbox/bound.ts";
import { type ExitHook, exitedError, type Peer } from "../process/peer.ts";
import { type Process, running } from "../process/process.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { WaitingOn } from "../types/process.ts";
import { Operation } from "./operation.ts";

/** A message waiting for room in a full mailbox. If the offer fails, the message was not delivered. */
export class Offer extends Operation<void> implements BlockedSender, ExitHook {
  older: BlockedSender | null = null;
  newer: BlockedSender | null = null;
  private readonly sender = running.process;
  private readonly target: Process;
  private readonly message: unknown;
  private readonly alarm: Alarm;

  constructor(target: Process, message: unknown, timeout: number) {
    super();
    this.target = target;
    this.message = message;
    this.alarm = target.runtime.timers.after(timeout, () => {
      const why = `the mailbox of ${target.describe()} was still full after ${timeout} ms`;
      this.fail(new BeamishError("timeout", `offer: ${why}`));
    });
    (target.mailbox.bound as Bound).blockedSenders.add(this);
    target.watch(this);
  }

  admit(): void {
    this.target.deliver(this.message);
    this.resolve();
  }

  onExit(target: Peer, reason: unknown): void {
    this.fail(exitedError(`offer: ${target.describe()}`, reason));
  }

  protected override abandoned(process: Process): void {
    if (process === this.sender) this.fail(exitedError(`offer: the sender ${process.describe()}`, process.reason));
  }

  protected override release(): void {
    const { target } = this;
    (target.mailbox.bound as Bound).blockedSenders.remove(this);
    target.runtime.timers.cancel(this.alarm);
    target.unwatch(this);
  }

  override waitingOn(): WaitingOn {
    return { kind: "offer", to: this.target };
  }
}
