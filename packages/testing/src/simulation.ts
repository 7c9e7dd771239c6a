/**
 * One run of a scenario. It takes one step at a time, and lets the microtasks that a step set off drain before the next.
 * When no strand is ready, it tries in this order: the kernel's chores, timers that are due, waiting for real work,
 * ending a `settle`, and jumping the clock. If none of those is left, the scenario is stuck.
 */

import { type Steps, trace } from "@beamish/actors";
import { Operation, type Process } from "@beamish/actors/internal";
import { createUnlisted } from "@beamish/actors/seams";
import {
  exitedError,
  inCleanContext,
  invalid,
  isAsyncGenerator,
  isGenerator,
  preview,
  realNow,
  realSetImmediate,
  realSetTimeout,
} from "@beamish/actors/util";
import { Crashes } from "./crashes.ts";
import type { History, Verdict } from "./failure.ts";
import { RealWork } from "./real-work.ts";
import { SeededScheduler } from "./seeded-scheduler.ts";
import type { Settings } from "./settings.ts";
import { Controls } from "./sim.ts";
import { Strand } from "./strand.ts";
import { captureLog, markListeners } from "./surroundings.ts";
import type { Scenario } from "./types.ts";
import { VirtualClock } from "./virtual-clock.ts";
import { describeWaits } from "./waits.ts";

export interface Outcome {
  readonly value: unknown;
  readonly verdict: Verdict | null;
  readonly history: History;
}

/** So that real timers, a test runner's among them, are served even if no step makes a promise. */
const STEPS_BETWEEN_FLUSHES = 1024;
/** How long processes that never rest may go on after the scenario has returned. */
const AFTERMATH_STEPS = 10_000;

export class Simulation {
  private readonly settings: Settings;
  private readonly clock = new VirtualClock();
  readonly scheduler: SeededScheduler;
  /** For what the kernel does in no process's turn. */
  private readonly kernel: Strand;
  private readonly realWork: RealWork;
  private readonly controls: Controls;
  /** The process of a scenario that is a generator. */
  private host: Process | null = null;

  private returned: { readonly value: unknown } | null = null;
  private verdict: Verdict | null = null;
  private steps = 0;
  private progressAt = 0;
  /** Real milliseconds spent waiting since the scenario or the clock last moved. */
  private heldFor = 0;

  constructor(settings: Settings) {
    this.settings = settings;
    this.scheduler = new SeededScheduler(settings.seed, this.clock);
    this.kernel = new Strand(this.scheduler.runtime, null);
    this.realWork = new RealWork(this.scheduler.runtime);
    this.controls = new Controls(settings, this.scheduler, this.realWork);
  }

  async run(scenario: Scenario): Promise<Outcome> {
    const { scheduler, settings, controls, realWork } = this;
    const restoreConfiguration = captureLog(scheduler.runtime, (entry) => controls.logs.push(entry));
    const removeListeners = markListeners();
    const crashes = new Crashes(scheduler.runtime);
    const recording = this.kernel.run(trace);
    try {
      scheduler.scenario.run(() => this.begin(scenario));
      await this.drive();
      await this.finishWhatIsUnderWay();
      const history = {
        seed: settings.seed,
        strategy: scheduler.strategy.name,
        steps: this.steps,
        kills: controls.killer.kills,
        hadRealWork: realWork.happened,
        trace: recording.entries(),
        logs: [...controls.logs],
      };
      return { value: this.returned?.value, verdict: this.judge(crashes), history };
    } finally {
      recording.stop();
      crashes.stop();
      removeListeners();
      const logged = controls.logs.length;
      await this.tearDown();
      controls.logs.length = logged;
      realWork.stop();
      restoreConfiguration();
    }
  }

  // The scenario

  private begin(scenario: Scenario): void {
    try {
      const result = scenario(this.controls.sim);
      if (isAsyncGenerator(result))
        throw invalid("The scenario", "`function*` or `async function`, not both", scenario);
      if (isGenerator(result)) this.hostGenerator(result as Steps<unknown>);
      else Promise.resolve(result).then(this.succeed, this.threw);
    } catch (error) {
      this.threw(error);
    }
  }

  /** The host isn't listed, so that `processes()`, `shutdown()` and kills treat both kinds of scenario alike. */
  private hostGenerator(steps: Steps<unknown>): void {
    const { succeed, threw, scheduler } = this;
    function* scenario(): Steps {
      try {
        succeed(yield* steps);
      } catch (error) {
        threw(error);
      }
      yield* new Operation<void>();
    }
    this.host = createUnlisted(scheduler.runtime, scenario);
    scheduler.adopt(this.host);
    this.host.wake();
  }

  private readonly succeed = (value: unknown): void => {
    this.returned = { value };
  };

  private readonly threw = (cause: unknown): void => {
    const summary = `The scenario failed at ${this.clock.now()} ms: ${preview(cause, 1000)}`;
    this.verdict ??= { code: "scenario_failed", summary, cause, thrown: true };
  };

  private judge({ unnoticed }: Crashes): Verdict | null {
    const [crash] = unnoticed;
    if (crash === undefined || this.settings.allowCrashes) return this.verdict;
    const [cause, process] = crash;
    const summary = `Process ${process} crashed, and nothing noticed: ${preview(cause, 1000)}`;
    // The crash is likely why the scenario failed, and its log entry was captured, so nothing else would show it.
    const { verdict } = this;
    if (verdict !== null) return { ...verdict, details: [...(verdict.details ?? []), summary], thrown: false };
    const advice = "If that is meant, wait for `exited(pid)`, or pass { allowCrashes: true }.";
    return { code: "scenario_failed", summary, details: [advice], cause };
  }

  // Steps

  private get isOver(): boolean {
    return this.returned !== null || this.verdict !== null;
  }

  private async drive(): Promise<void> {
    const { scheduler, clock, controls, realWork } = this;
    await flushMicrotasks();
    while (!this.isOver) {
      if (this.isOutOfSteps()) return;
      if (controls.killer.isDue()) this.perform(this.kernel, () => controls.killer.strike());
      else if (scheduler.ready.length > 0) this.takeStep();
      else if (scheduler.hasChores) this.perform(this.kernel, () => scheduler.doChores());
      else if (clock.isDue) this.perform(this.kernel, () => clock.jump());
      else if (realWork.isBusy) await this.waitForRealWork();
      else if (controls.isSettling) this.perform(this.kernel, () => controls.endSettling());
      else if (clock.isSet) this.jump();
      else this.giveUp("stuck", `The scenario is stuck at ${clock.now()} ms: nothing can run, and no timer is set.`);
      // An exit signal that the scenario sends gives its host's pid away.
      if (this.host?.alive === false) this.threw(exitedError("The scenario", this.host.reason));
      if (this.needsFlush()) await flushMicrotasks();
    }
  }

  private takeStep(): void {
    const [strand, step] = this.scheduler.next();
    if (strand === this.scheduler.scenario) {
      this.progressAt = this.steps;
      this.heldFor = 0;
    }
    this.perform(strand, step);
  }

  private jump(): void {
    // A sleep is sure to end, however many ticks it takes.
    if (this.controls.isSleeping) this.progressAt = this.steps;
    this.heldFor = 0;
    this.perform(this.kernel, () => this.clock.jump());
  }

  private perform(strand: Strand, step: () => void): void {
    this.steps++;
    this.realWork.microtasksQueued = false;
    try {
      inCleanContext(() => strand.run(step));
    } catch (error) {
      this.threw(error);
    }
  }

  private needsFlush(): boolean {
    return this.realWork.microtasksQueued || this.steps % STEPS_BETWEEN_FLUSHES === 0;
  }

  /** Returns once a strand is ready, or the work is done. */
  private async waitForRealWork(): Promise<void> {
    const { realWork, scheduler, settings } = this;
    const since = realNow() - this.heldFor;
    await flushMicrotasks();
    while (scheduler.ready.length === 0 && realWork.isBusy && !this.isOver) {
      if (realNow() - since > settings.ioTimeout) this.giveUpOnRealWork();
      else await (realWork.isImminent ? flushMicrotasks() : new Promise((resolve) => realSetTimeout(resolve, 1)));
    }
    this.heldFor = realNow() - since;
  }

  private giveUpOnRealWork(): void {
    const what = `Real work has held the clock at ${this.clock.now()} ms for over ${this.settings.ioTimeout} real ms.`;
    const advice = "Use virtual timers and fakes, close or unref what is idle, or raise `ioTimeout`.";
    this.giveUp("real_io", `${what} ${advice}`, this.realWork.describe().slice(0, 10));
  }

  private isOutOfSteps(): boolean {
    const { maxSteps } = this.settings;
    const stalled = this.steps - this.progressAt >= maxSteps;
    if (!stalled && this.steps < maxSteps * 10) return false;
    const what = stalled ? `it hasn't moved in ${maxSteps} steps` : `it hasn't ended in ${this.steps} steps`;
    const advice = "Look for a livelock or an endless timer, or raise `maxSteps`.";
    this.giveUp("stuck", `The scenario is stuck at ${this.clock.now()} ms: ${what}. ${advice}`);
    return true;
  }

  private giveUp(code: Verdict["code"], summary: string, details: string[] = []): void {
    this.verdict ??= { code, summary, details: [...details, ...describeWaits(this.scheduler, this.host)] };
  }

  // The end

  /** Without moving the clock, so that the crash that the scenario's last message causes is seen. */
  private async finishWhatIsUnderWay(): Promise<void> {
    const { scheduler } = this;
    for (let left = AFTERMATH_STEPS; left > 0 && this.verdict === null; left--) {
      if (scheduler.ready.length > 0) this.takeStep();
      else if (scheduler.hasChores) this.perform(this.kernel, () => scheduler.doChores());
      else return;
      if (this.needsFlush()) await flushMicrotasks();
    }
  }

  /** Kills every process, so that `finally` blocks run and signals abort. */
  private async tearDown(): Promise<void> {
    const { scheduler, host } = this;
    const { runtime } = scheduler;
    const killAll = (): void => {
      for (const process of runtime.allProcesses()) process.endQuietly("killed");
      host?.endQuietly("killed");
    };
    this.perform(this.kernel, killAll);
    for (
      let left = AFTERMATH_STEPS + runtime.allProcesses().length * 10;
      left > 0 && scheduler.ready.length > 0;
      left--
    ) {
      const [strand, step] = scheduler.next();
      const { spawns } = runtime.totals;
      // An async scenario's waits are left pending: failing them would raise rejections that nothing handles.
      if (strand !== scheduler.scenario || host !== null) this.perform(strand, step);
      if (this.needsFlush()) await flushMicrotasks();
      if (runtime.totals.spawns > spawns) this.perform(this.kernel, killAll);
    }
    scheduler.close();
  }
}

/** Ends once the microtask queue is empty. */
function flushMicrotasks(): Promise<void> {
  return new Promise((resolve) => realSetImmediate(resolve));
}
