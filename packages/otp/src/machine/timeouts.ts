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

interface Pending {
  readonly event: TimeoutEvent;
  readonly timer: Timer | null;
}

/** A machine's pending timeouts. One that is cancelled after it has fired is recognised in the mailbox, and dropped. */
export class MachineTimeouts {
  private readonly pending = new Map<string, Pending>();
  /** The state timeout from before the running handler set its own, if it has. Its timer runs on. */
  private replaced: { readonly former: Pending | undefined } | null = null;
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

  /** A handler is about to set the state timeout, and may yet be cut short. */
  beginReplacing(): void {
    if (this.replaced !== null) return;
    this.replaced = { former: this.pending.get("state") };
    this.pending.delete("state");
  }

  keepReplacement(): void {
    this.replaced?.former?.timer?.cancel();
    this.replaced = null;
  }

  undoReplacement(): void {
    if (this.replaced === null) return;
    this.cancel("state");
    if (this.replaced.former !== undefined) this.pending.set("state", this.replaced.former);
    this.replaced = null;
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
