import type { Op, SpawnOptions } from "@beamish/actors";
import { attempt } from "@beamish/actors/internal";
import { checkBoolean, checkDelay, invalid, isThenable } from "@beamish/actors/util";
import { Killer } from "./killer.ts";
import { ProbeProcess } from "./probe.ts";
import { randomFor } from "./random.ts";
import type { RealWork } from "./real-work.ts";
import type { SeededScheduler } from "./seeded-scheduler.ts";
import type { Settings } from "./settings.ts";
import { currentStrand } from "./strand.ts";
import type { LogEntry, Probe, Sim } from "./types.ts";
import { Pending } from "./waits.ts";

/** The `sim` that a scenario is given, and what it has asked for through that. */
export class Controls {
  readonly sim: Sim;
  readonly logs: LogEntry[] = [];
  readonly killer: Killer;
  private readonly scheduler: SeededScheduler;
  private readonly realWork: RealWork;
  private readonly settling: Pending<void>[] = [];
  /** When the last of the scenario's sleeps ends. */
  private wakesAt = 0;

  constructor(settings: Settings, scheduler: SeededScheduler, realWork: RealWork) {
    this.scheduler = scheduler;
    this.realWork = realWork;
    this.killer = new Killer(settings, scheduler.runtime);
    // Functions, not methods, so that a scenario can destructure them.
    this.sim = {
      seed: settings.seed,
      logs: this.logs,
      now: () => scheduler.runtime.clock.now(),
      random: randomFor("scenario", settings.seed),
      sleep: (ms) => attempt(() => this.sleep(checkDelay("sim.sleep: ms", ms))),
      settle: () => this.settle(),
      probe: <M>(options = {}) => this.probe(options) as Probe<M>,
      real: (work) => attempt(() => this.real(work)),
      allowKills: (on) => {
        this.killer.allowed = checkBoolean("sim.allowKills: on", on);
      },
    };
  }

  get isSleeping(): boolean {
    return this.scheduler.runtime.clock.now() < this.wakesAt;
  }

  get isSettling(): boolean {
    return this.settling.length > 0;
  }

  endSettling(): void {
    for (const settled of this.settling.splice(0)) settled.resolve();
  }

  private sleep(ms: number): Op<void> {
    const { runtime, scenario } = this.scheduler;
    const slept = new Pending<void>(`the end of a sleep of ${ms} ms`);
    const { time } = runtime.timers.after(ms, () => slept.resolve());
    if (currentStrand() === scenario && time !== Infinity) this.wakesAt = Math.max(this.wakesAt, time);
    return slept;
  }

  private settle(): Pending<void> {
    const settled = new Pending<void>("everything to settle");
    this.settling.push(settled);
    return settled;
  }

  private probe(options: SpawnOptions): unknown {
    const probe = new ProbeProcess(options, () => this.settle());
    this.killer.spared.add(probe.pid);
    return probe;
  }

  private real<T>(work: PromiseLike<T>): Op<T> {
    if (!isThenable(work)) throw invalid("sim.real: work", "a promise", work);
    const done = new Pending<T>("real work");
    this.realWork.holdWhile("a promise given to sim.real", () => done.pending);
    work.then(
      (value) => done.resolve(value),
      (error) => done.reject(error),
    );
    return done;
  }
}
