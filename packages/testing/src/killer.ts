import { inspect, sendExit } from "@beamish/actors";
import type { Process, Runtime } from "@beamish/actors/internal";
import { type Random, randomFor, someChance } from "./random.ts";
import type { Settings } from "./settings.ts";

/** Kills chosen processes between steps, where the seed says. */
export class Killer {
  allowed = true;
  /** Probes are part of the test, whatever a predicate says. */
  readonly spared = new WeakSet<Process>();
  /** Each kill, in words. */
  readonly kills: string[] = [];
  private readonly settings: Settings;
  private readonly runtime: Runtime;
  private readonly random: Random;
  private readonly chance: number;

  constructor(settings: Settings, runtime: Runtime) {
    this.settings = settings;
    this.runtime = runtime;
    this.random = randomFor("kills", settings.seed);
    this.chance = someChance(this.random, 8);
  }

  /** Asked once before each step. */
  isDue(): boolean {
    const { isVictim, maxKills } = this.settings;
    return isVictim !== null && this.allowed && this.kills.length < maxKills && this.random() < this.chance;
  }

  strike(): void {
    const candidates = this.runtime
      .allProcesses()
      .filter((process) => process.alive && !this.spared.has(process) && this.settings.isVictim?.(inspect(process)));
    const victim = candidates[Math.floor(this.random() * candidates.length)];
    if (victim === undefined) return;
    this.kills.push(`${victim.describe()} at ${this.runtime.clock.now()} ms`);
    sendExit(victim, "kill");
  }
}
