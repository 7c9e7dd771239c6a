import type { Alarm } from "../time/alarm-heap.ts";
import type { Timer } from "../types/timer.ts";
import type { LocalProcess } from "./local-process.ts";
import type { ExitHook } from "./peer.ts";

/** A timer that ends with its process. */
export class ProcessTimer implements Timer, ExitHook {
  private readonly process: LocalProcess;
  private readonly alarm: Alarm;

  constructor(process: LocalProcess, ms: number, ring: () => void) {
    this.process = process;
    this.alarm = process.runtime.timers.after(ms, () => {
      process.unwatch(this);
      ring();
    });
    process.watch(this);
  }

  cancel(): boolean {
    const wasPending = this.alarm.index !== -1;
    this.process.runtime.timers.cancel(this.alarm);
    this.process.unwatch(this);
    return wasPending;
  }

  onExit(): void {
    this.cancel();
  }
}
