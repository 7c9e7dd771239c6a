import type { Alarm, ExitHook, Process } from "@beamish/actors/internal";
import type { MachineTimeout } from "../types/machine.ts";

/** A timeout, which is also the message that its machine gets. */
export class TimeoutEvent {
  readonly key: string;
  readonly timeout: MachineTimeout;
  alarm: Alarm | null = null;
  /** Once it has reached a handler, it can be postponed, and no longer cancelled. */
  delivered = false;

  constructor(timeout: MachineTimeout) {
    this.key = timeout.kind === "named" ? `named ${timeout.name}` : timeout.kind;
    this.timeout = timeout;
  }
}

/** A machine's pending timeouts. One that is cancelled after it has fired is recognised in the mailbox, and dropped. */
export class MachineTimeouts implements ExitHook {
  private readonly pending = new Map<string, TimeoutEvent>();
  private readonly process: Process;

  constructor(process: Process) {
    this.process = process;
    process.watch(this);
  }

  /** A timeout of 0 gets no timer: the machine queues it ahead of the mailbox, as gen_statem does. */
  set(event: TimeoutEvent, ms: number): void {
    this.cancel(event.key);
    if (ms === Infinity || !this.process.alive) return;
    this.pending.set(event.key, event);
    if (ms > 0) event.alarm = this.process.runtime.timers.after(ms, () => this.process.post(event));
  }

  cancel(key: string): void {
    this.process.runtime.timers.cancel(this.pending.get(key)?.alarm ?? null);
    this.pending.delete(key);
  }

  /** Whether this timeout still counts. */
  deliver(event: TimeoutEvent): boolean {
    if (this.pending.get(event.key) === event) event.delivered = this.pending.delete(event.key);
    return event.delivered;
  }

  onExit(): void {
    for (const key of this.pending.keys()) this.cancel(key);
  }
}
