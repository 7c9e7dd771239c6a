import type { Sampled } from "./sample.ts";
import type { Sizes, Target, Workload } from "./workload.ts";

export interface SideResult {
  side: string;
  variant: string | undefined;
  /** False for a variant that another variant of the same side beat. */
  best: boolean;
  median: number | undefined;
  samples: number[];
  details: Record<string, number>;
  /** This side's median over the judged side's: above 1, the judged side is ahead. */
  ratio: number | undefined;
  error: string | undefined;
}

export type Verdict = Target & { measured: number | undefined; verdict: "pass" | "miss" | "not measured" };

export interface Result extends Sizes {
  name: string;
  title: string;
  unit: string;
  /** The side that the targets judge. */
  subject: string;
  sides: SideResult[];
  targets: Verdict[];
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

export function summarize(name: string, workload: Workload, sizes: Sizes, sampled: Sampled[]): Result {
  const subject = Object.keys(workload.sides)[0] as string;
  const sides = sampled.map(summarizeSide);
  const bestOf = (side: string): SideResult | undefined =>
    sides
      .filter((result) => result.side === side && result.median !== undefined)
      .sort((a, b) => Number(a.median) - Number(b.median))[0];

  const ours = bestOf(subject)?.median;
  for (const result of sides) {
    result.best = result === bestOf(result.side);
    if (ours && result.median !== undefined && !workload.noRatios) result.ratio = result.median / ours;
  }

  const targets = workload.targets.map((target): Verdict => {
    const measured = "peer" in target ? bestOf(target.peer)?.ratio : ours;
    if (measured === undefined) return { ...target, measured, verdict: "not measured" };
    const met = "peer" in target ? measured >= target.times : measured <= target.atMost;
    return { ...target, measured, verdict: met ? "pass" : "miss" };
  });
  return { name, title: workload.title(sizes), unit: workload.unit, ...sizes, subject, sides, targets };
}

function summarizeSide({ program: { side, variant }, measurements, error }: Sampled): SideResult {
  const samples = measurements.map(({ value }) => value);
  const details = Object.fromEntries(
    Object.keys(measurements[0]?.details ?? {}).map((key) => [
      key,
      median(measurements.map(({ details }) => Number(details?.[key]))),
    ]),
  );
  const middle = error ? undefined : median(samples);
  return { side, variant, best: false, median: middle, samples, details, ratio: undefined, error };
}
