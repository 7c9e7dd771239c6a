import { median, pairedRatios } from "./statistics.ts";
import type { Measurement } from "./workload.ts";

const PILOT_ROUNDS = 5;

/** One way to run one side. A side with several, as BEAM has, is judged by its best. */
export interface Contender {
  side: string;
  variant?: string;
  /** Repeats its work until at least `seconds` have been measured. */
  measure(seconds: number): Promise<Measurement>;
}

export interface Sampled {
  contender: Contender;
  /** One for each round, so that those of two sides pair up by position. */
  measurements: Measurement[];
  error?: string;
}

export interface Plan {
  runs: number;
  seconds: number;
  announce(step: string): void;
}

export const valuesOf = ({ measurements }: Sampled, detail?: string): number[] =>
  measurements.map(({ value, details }) => (detail === undefined ? value : Number(details?.[detail])));

/**
 * Measures each group of contenders `runs` times. A group's contenders run back to back, in reverse every other round,
 * so that neighbours stay adjacent in time and a drift in the machine's speed favours neither. A round passes through
 * all the groups, so that a noisy spell costs each group one pair, and no group all of its pairs.
 */
export async function sample(groups: Contender[][], { runs, seconds, announce }: Plan): Promise<Sampled[][]> {
  const sampled = groups.map((group) => group.map((contender): Sampled => ({ contender, measurements: [] })));
  for (let round = 0; round < runs; round++) {
    for (const entry of sampled.flatMap((group) => (round % 2 === 0 ? group : group.toReversed()))) {
      if (entry.error) continue;
      announce(`run ${round + 1} of ${runs}, ${entry.contender.side}`);
      try {
        entry.measurements.push(await entry.contender.measure(seconds));
      } catch (error) {
        entry.error = (error as Error).message;
      }
    }
  }
  return sampled;
}

/**
 * Keeps the best of each side's variants, by a pilot whose figures are then dropped: choosing pair by pair would credit
 * that side with the machine's luck. It goes second, where it is adjacent to our first two sides.
 */
export async function withBestVariants(contenders: Contender[], plan: Plan): Promise<Contender[]> {
  const varied = new Set(contenders.filter(({ variant }) => variant !== undefined).map(({ side }) => side));
  const best: Contender[] = [];
  for (const name of varied) {
    const variants = contenders.filter(({ side }) => side === name);
    best.push(await bestOf(variants, plan));
  }
  return contenders.filter(({ side }) => !varied.has(side)).toSpliced(1, 0, ...best);
}

async function bestOf(variants: Contender[], plan: Plan): Promise<Contender> {
  const pilot: Plan = {
    runs: Math.min(plan.runs, PILOT_ROUNDS),
    seconds: plan.seconds / PILOT_ROUNDS,
    announce: (step) => plan.announce(`pilot ${step}`),
  };
  const sampled = (await sample([variants], pilot)).flat();
  // A variant that failed is reported, since it might have been the fastest.
  const failure = sampled.find(({ error }) => error);
  if (failure) return { ...failure.contender, measure: () => Promise.reject(new Error(failure.error)) };
  const better = (first: Sampled, second: Sampled): Sampled =>
    median(pairedRatios(valuesOf(first), valuesOf(second))) > 1 ? second : first;
  return sampled.reduce(better).contender;
}
