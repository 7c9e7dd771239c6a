import type { Process } from "../process/process.ts";
import { WaitKind } from "../process/unwinding.ts";
import type { Alarm } from "../time/alarm-heap.ts";
import type { WaitingOn } from "../types/process.ts";
import { OwnWait } from "./own-wait.ts";

export class Sleep extends OwnWait<void> {
  private readonly alarm: Alarm;

  constructor(process: Process, ms: number) {
    super(process, WaitKind.sleep);
    this.alarm = process.runtime.timers.after(ms, () => this.resolve());
    process.watch(this);
  }

  protected override release(): void {
    super.release();
    this.process.runtime.timers.cancel(this.alarm);
  }

  override waitingOn(): WaitingOn {
    return { kind: "sleep" };
  }
}
