/**
 * Runs casts that have died together in ever smaller groups, so that the one which ends the program takes no bystander
 * with it. A cast that is waiting here hasn't begun, so a death doesn't count against it.
 */

import type { Timer } from "@beamish/actors";
import { Operation, type Process } from "@beamish/actors/internal";
import { LONG_TURN_MS } from "./long-turns.ts";

/** Resolves when its cast may begin. */
export class Trial extends Operation<void> {
  /** The most that may run at once while it does. */
  readonly groupSize: number;
  timer: Timer | null = null;

  constructor(groupSize: number) {
    super();
    this.groupSize = groupSize;
  }
}

export class Quarantine {
  private readonly process: Process;
  private readonly waiting = new Set<Trial>();
  private readonly running = new Set<Trial>();
  /** The smallest group size of those that have run since none was running. */
  private room = Infinity;

  constructor(process: Process) {
    this.process = process;
  }

  enter(groupSize: number): Trial {
    const trial = new Trial(groupSize);
    this.waiting.add(trial);
    this.admit();
    return trial;
  }

  leave(trial: Trial): void {
    trial.timer?.cancel();
    this.waiting.delete(trial);
    this.running.delete(trial);
    if (this.running.size === 0) this.room = Infinity;
    this.admit();
  }

  private admit(): void {
    for (const trial of this.waiting) {
      if (!this.process.alive || this.running.size >= Math.min(this.room, trial.groupSize)) return;
      this.room = Math.min(this.room, trial.groupSize);
      this.waiting.delete(trial);
      this.running.add(trial);
      // One that hangs mustn't keep the rest waiting for good.
      trial.timer = this.process.after(LONG_TURN_MS, () => this.leave(trial));
      trial.resolve();
    }
  }
}
