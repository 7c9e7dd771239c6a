import type { Process } from "../process/process.ts";
import type { Runnable } from "../scheduler/scheduler.ts";
import { thread } from "../thread/thread.ts";
import { OwnWait } from "./own-wait.ts";
import type { Resolver } from "./thenable.ts";

/** Stands in the run queue itself, and is over when it reaches the front. */
export class Pause extends OwnWait<void> implements Runnable {
  nextInLine: Runnable | null = null;
  private inLine = false;

  constructor(process: Process) {
    super(process);
    process.watch(this);
  }

  /** A generator needs no stand-in: its own process goes to the back. */
  override next(): IteratorResult<never, void> {
    if (!this.pending || !this.process.alive || thread.running !== this.process) return super.next();
    this.resolve();
    return this.giveWay(this.process);
  }

  override pipeTo(resolve: Resolver<void>): void {
    this.joinLine();
    super.pipeTo(resolve);
  }

  /** A race only listens. */
  override onSettled(listener: () => void): void {
    this.joinLine();
    super.onSettled(listener);
  }

  private joinLine(): void {
    if (!this.pending || this.inLine) return;
    this.inLine = true;
    this.process.runtime.scheduler.schedule(this);
  }

  run(): void {
    this.resolve();
  }

  protected override release(): void {
    this.process.unwatch(this);
  }
}
