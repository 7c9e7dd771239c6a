import type { Timer } from "@beamish/actors";
import { InternalMessage, type Process } from "@beamish/actors/internal";
import type { MachineTimeout } from "../types/machine.ts";

/** A timeout, as the message that its machine gets. Traces, events and crash reports show it, so it holds no more. */
export class TimeoutEvent extends InternalMessage {
  readonly timeout: MachineTimeout;

  constructor(timeout: MachineTimeout) {
    super();
    this.timeout = timeout;
  }

  get key(): string {
    return this.timeout.kind === "named" ? `named ${this.timeout.name}` : this.timeout.kind;
  }
}

/** Once a timeout has reached a handler, it can be postponed, and no longer cancelled. */
const delivered = new WeakSet<TimeoutEvent>();

/** A machine's pending timeouts. One that is cancelled after it has fired is recognised in the mailbox, and dropped. */
export class MachineTimeouts {
  private readonly pending = new Map<string, { readonly event: TimeoutEvent; readonly timer: Timer | null }>();
  private readonly process: Process;

  constructor(process: Process) {
    this.process = process;
  }

  /** A timeout of 0 gets no timer: the machine queues it ahead of the mailbox, as gen_statem does. */
  set(event: TimeoutEvent, ms: number): void {
    const { key } = event;
    this.cancel(key);
    if (ms === Infinity || !this.process.alive) return;
    const timer = ms > 0 ? this.process.after(ms, () => this.process.post(event)) : null;
    this.pending.set(key, { event, timer });
  }

  cancel(key: string): void {
    this.pending.get(key)?.timer?.cancel();
    this.pending.delete(key);
  }

  /** Whether this timeout still counts. */
  deliver(event: TimeoutEvent): boolean {
    const { key } = event;
    if (this.pending.get(key)?.event !== event) return delivered.has(event);
    this.pending.delete(key);
    delivered.add(event);
    return true;
  }
}
