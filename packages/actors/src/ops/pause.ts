import type { Process } from "../process/process.ts";
import { WaitKind } from "../process/unwinding.ts";
import type { Runnable } from "../scheduler/scheduler.ts";
import { thread } from "../thread/thread.ts";
import { OwnWait } from "./own-wait.ts";

/** It joins the run queue itself, and is over when it reaches the front. */
export class Pause extends OwnWait<void> implements Runnable {
  nextInLine: Runnable | null = null;
  private isQueued = false;

  constructor(process: Process) {
    super(process, WaitKind.pause);
    process.watch(this);
  }

  /** In a generator, the process itself goes to the back of the run queue. */
  override next(): IteratorResult<never, void> {
    if (!this.pending || !this.process.alive || thread.running !== this.process) return super.next();
    this.resolve();
    return this.giveWay(this.process);
  }

  protected override waitedFor(): void {
    if (!this.pending || this.isQueued) return;
    this.isQueued = true;
    this.process.runtime.scheduler.schedule(this);
  }

  run(): void {
    this.resolve();
  }
}
