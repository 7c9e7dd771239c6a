import { type Sampled, valuesOf } from "./sample.ts";
import { median, pairedRatios, type Spread, spread } from "./statistics.ts";
import type { Target } from "./workload.ts";

export interface SideResult {
  side: string;
  variant: string | undefined;
  median: number | undefined;
  samples: number[];
  details: Record<string, number>;
  /** The baseline's figure over this side's, pair by pair: above 1, this side is ahead. */
  ratio: Spread | undefined;
  error: string | undefined;
}

export type Outcome = "pass" | "miss" | "not measured";

export type Verdict = Target & { side: string; measured: Spread | undefined; verdict: Outcome };

/** What was measured, and how it is judged. */
export interface Subject {
  name: string;
  title: string;
  unit: string;
  size: number;
  count?: number;
  /** The side that the others are compared with, if any. */
  baseline: string | undefined;
  targets: (Target & { side: string })[];
}

export interface Result extends Subject {
  sides: SideResult[];
  targets: Verdict[];
}

export function summarize(subject: Subject, sampled: Sampled[]): Result {
  const samplesOf = (side: string | undefined, detail?: string): number[] | undefined => {
    const entry = sampled.find(({ contender, error }) => contender.side === side && !error);
    return entry && valuesOf(entry, detail);
  };
  const ratioOf = (side: string, peer: string | undefined, detail?: string): Spread | undefined => {
    const [ours, theirs] = [samplesOf(side, detail), samplesOf(peer, detail)];
    return ours && theirs && side !== peer ? spread(pairedRatios(theirs, ours)) : undefined;
  };

  const sides = sampled.map((entry) => summarizeSide(entry, ratioOf(entry.contender.side, subject.baseline)));
  const targets = subject.targets.map((target): Verdict => {
    const samples = samplesOf(target.side, target.detail);
    const measured = "peer" in target ? ratioOf(target.side, target.peer, target.detail) : samples && spread(samples);
    if (measured === undefined) return { ...target, measured, verdict: "not measured" };
    const met = "peer" in target ? measured.median >= target.times : measured.median <= target.atMost;
    return { ...target, measured, verdict: met ? "pass" : "miss" };
  });
  return { ...subject, sides, targets };
}

function summarizeSide(entry: Sampled, ratio: Spread | undefined): SideResult {
  const { contender, measurements, error } = entry;
  const samples = valuesOf(entry);
  const details = Object.fromEntries(
    Object.keys(measurements[0]?.details ?? {}).map((key) => [key, median(valuesOf(entry, key))]),
  );
  const middle = error ? undefined : median(samples);
  return { side: contender.side, variant: contender.variant, median: middle, samples, details, ratio, error };
}
