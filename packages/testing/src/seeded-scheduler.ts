/**
 * A scheduler that runs nothing by itself. It never has time to spare, so every receive and every return from an
 * `await` on an operation is a step of its own, and a strategy chooses among them. Mail is delivered as it is sent,
 * whatever the choice, which keeps the order from one sender.
 */

import { isLocal, type Operation, type Process, type Runtime } from "@beamish/actors/internal";
import { createRuntime, type Runnable, type Scheduler } from "@beamish/actors/seams";
import { randomFor } from "./random.ts";
import { Strand, strandIn } from "./strand.ts";
import { type Strategy, strategyFor } from "./strategies.ts";
import type { VirtualClock } from "./virtual-clock.ts";

export class SeededScheduler implements Scheduler {
  runQueueLength = 0;
  readonly runtime: Runtime;
  readonly strategy: Strategy;
  readonly scenario: Strand;
  /** The strands that have a step to take, longest waiting first. */
  readonly ready: Strand[] = [];
  private readonly strands = new WeakMap<Process, Strand>();
  private chores: (() => void)[] = [];
  private choices = 0;
  private closed = false;

  constructor(seed: number, clock: VirtualClock) {
    this.runtime = createRuntime(this, clock, randomFor("jitter", seed));
    this.strategy = strategyFor(seed);
    this.scenario = new Strand(this.runtime, null);
  }

  schedule(runnable: Runnable): void {
    this.runQueueLength++;
    this.enqueue(isLocal(runnable) ? this.strandOf(runnable) : this.present(), () => {
      this.runQueueLength--;
      runnable.run();
    });
  }

  mayContinue(): boolean {
    return false;
  }

  recentTime(): number {
    return this.runtime.clock.now();
  }

  /** These arm timeouts and log ignored failures. Run any sooner, they would report a failure that a starved strand was about to wait for. */
  later(work: () => void): void {
    if (!this.closed) this.chores.push(work);
  }

  resumption(resume: () => void, operation: Operation<unknown>): () => void {
    const strand = this.present();
    strand.awaited.add(operation);
    return () => {
      strand.awaited.delete(operation);
      this.enqueue(strand, resume);
    };
  }

  strandOf(process: Process): Strand {
    let strand = this.strands.get(process);
    if (strand === undefined) {
      strand = new Strand(this.runtime, process);
      this.strands.set(process, strand);
    }
    return strand;
  }

  /** Makes a process's turns the scenario's. */
  adopt(process: Process): void {
    this.strands.set(process, this.scenario);
  }

  /** Takes the next step out of line. Some strand must be ready. */
  next(): [Strand, () => void] {
    const index = this.strategy.choose(this.ready, ++this.choices);
    const strand = (index === 0 ? this.ready.shift() : this.ready.splice(index, 1)[0]) as Strand;
    const step = strand.steps.shift();
    if (strand.steps.size > 0) this.lineUp(strand);
    return [strand, step];
  }

  get hasChores(): boolean {
    return this.chores.length > 0;
  }

  doChores(): void {
    const { chores } = this;
    this.chores = [];
    for (const chore of chores) chore();
  }

  close(): void {
    this.closed = true;
    this.ready.length = this.chores.length = 0;
  }

  private present(): Strand {
    return strandIn(this.runtime) ?? this.scenario;
  }

  private enqueue(strand: Strand, step: () => void): void {
    if (this.closed) return;
    strand.steps.push(step);
    if (strand.steps.size === 1) this.lineUp(strand);
  }

  private lineUp(strand: Strand): void {
    strand.readySince = this.choices;
    this.ready.push(strand);
  }
}
