import { currentRuntime } from "../process/current.ts";
import type { LocalProcess } from "../process/local-process.ts";
import type { ExitHook, Peer } from "../process/peer.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { WaitingOn } from "../types/process.ts";
import { ownEndError } from "./deadlock.ts";
import { Operation } from "./operation.ts";

/**
 * A wait for something of another process, its _peer_: its exit, its start, or room in its mailbox. It hears if the peer
 * exits. An abandoned wait for an exit doesn't fail, as that can still be learnt of: it is _detached_ from the peer and
 * the clock until something waits for it again, so that a long-lived peer doesn't collect the waits of dead processes.
 */
export abstract class PeerWait<T, P extends Peer = Peer> extends Operation<T> implements ExitHook {
  protected readonly peer: P;
  private readonly kind: "exit" | "start" | "offer";
  private alarm: Alarm | null = null;
  private detached = false;

  constructor(peer: P, kind: "exit" | "start" | "offer") {
    super();
    this.peer = peer;
    this.kind = kind;
  }

  /** A subclass calls this once it is ready: for a peer that is gone, `onExit` runs at once. */
  protected begin(): void {
    this.peer.watch(this);
  }

  override setDeadline(ms: number, expire: () => void): Alarm | null {
    this.alarm = super.setDeadline(ms, expire);
    return this.alarm;
  }

  abstract onExit(peer: Peer, reason: unknown): void;

  protected override release(): void {
    this.alarm = null;
    this.peer.unwatch(this);
  }

  protected override abandoned(process: LocalProcess): void {
    super.abandoned(process);
    if (this.kind !== "exit") return;
    this.detached = true;
    this.peer.unwatch(this);
    this.runCleanups();
  }

  protected override beforeSuspending(process: LocalProcess): void {
    this.waitedFor();
    if (this.waitsForEndOf(process)) this.fail(ownEndError(this.describe(), process));
  }

  /** Whether this can't settle while `process` is waiting for it. */
  protected waitsForEndOf(process: LocalProcess): boolean {
    return this.kind === "exit" && process === (this.peer as Peer);
  }

  protected override describe(): string {
    const what = this.kind === "offer" ? "An offer to" : `A wait for the ${this.kind} of`;
    return `${what} ${this.peer.describe()}`;
  }

  protected override waitedFor(): void {
    if (!this.detached || !this.pending) return;
    this.detached = false;
    if (this.alarm !== null) this.setDeadline(this.alarm.time - currentRuntime().clock.now(), this.alarm.ring);
    this.peer.watch(this);
  }

  override waitingOn(): WaitingOn {
    return { kind: this.kind, to: this.peer };
  }
}
