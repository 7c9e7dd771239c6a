import type { Alarm, Process } from "@beamish/actors/internal";

/** Notices that a server has had no message for a while. It is due once for each such stretch. */
export class IdleTimer {
  timeout = Infinity;
  slot = -1;
  alarm: Alarm | null = null;
  due = false;
  private counted = false;
  private readonly process: Process;

  constructor(process: Process) {
    this.process = process;
  }

  /** The server has run out of messages. */
  start(): void {
    if (this.counted) return;
    this.counted = true;
    this.process.runtime.timeouts.start(this);
  }

  reset(): void {
    this.process.runtime.timeouts.stop(this);
    this.counted = this.due = false;
  }

  expire(): void {
    this.due = true;
    this.process.wake();
  }
}
