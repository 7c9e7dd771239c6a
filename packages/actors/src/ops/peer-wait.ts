import { currentRuntime } from "../process/current.ts";
import type { LocalProcess } from "../process/local-process.ts";
import type { ExitHook, Peer } from "../process/peer.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { WaitingOn } from "../types/process.ts";
import { ownEndError } from "./deadlock.ts";
import { Operation } from "./operation.ts";

/**
 * A wait for something of another process, with a deadline: its exit, its start, or room in its mailbox.
 * It hears if that process exits, and lets go of the hook and the timer however it ends.
 */
export abstract class PeerWait<T, P extends Peer = Peer> extends Operation<T> implements ExitHook {
  protected readonly peer: P;
  private readonly kind: "exit" | "start" | "offer";
  private readonly timers = currentRuntime().timers;
  private alarm: Alarm | null = null;
  /** Set while nobody waits, so that a long-lived peer doesn't collect the waits of dead processes. */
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

  /** Runs `expire` after `timeout`, unless the wait is over by then. */
  protected setDeadline(timeout: number, expire: () => void): void {
    if (timeout !== Infinity && this.pending) this.alarm = this.timers.after(timeout, expire);
  }

  abstract onExit(peer: Peer, reason: unknown): void;

  protected override release(): void {
    this.timers.cancel(this.alarm);
    this.alarm = null;
    this.peer.unwatch(this);
  }

  protected override abandoned(process: LocalProcess): void {
    super.abandoned(process);
    // Only an exit can still be learnt of afterwards.
    if (this.kind !== "exit") return;
    this.detached = true;
    this.timers.cancel(this.alarm);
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
    if (this.alarm !== null) this.alarm = this.timers.at(this.alarm.time, this.alarm.ring);
    this.peer.watch(this);
  }

  override waitingOn(): WaitingOn {
    return { kind: this.kind, to: this.peer };
  }
}
