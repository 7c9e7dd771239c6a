import type { Outcome, Result } from "./results.ts";
import { geometricMean } from "./statistics.ts";

/** A program on which we beat BEAM by more than this would flatter the mean, and is left out of it. */
export const OUTLIER = 4;

/** Multiples of BEAM: for the geometric mean, and for every program. */
const TARGETS = [
  { side: "Beamish", mean: 2.2, worst: 1.5 },
  { side: "Beamish, async", mean: 1, worst: 0.7 },
];

interface Judged {
  times: number | undefined;
  target: number;
  verdict: Outcome;
}

/** How one kind of body did beside BEAM, over the whole programs that were run. */
export interface Overall {
  side: string;
  mean: Judged & { of: string[]; leftOut: string[] };
  worst: Judged & { name: string };
}

function judge(times: number | undefined, target: number): Judged {
  if (times === undefined) return { times, target, verdict: "not measured" };
  return { times, target, verdict: times >= target ? "pass" : "miss" };
}

export function overall(programs: Result[]): Overall[] {
  return TARGETS.flatMap(({ side, mean, worst }): Overall[] => {
    const ratios = programs.flatMap(({ name, sides }) => {
      const times = sides.find((result) => result.side === side)?.ratio?.median;
      return times === undefined ? [] : [{ name, times }];
    });
    const [slowest] = ratios.toSorted((a, b) => a.times - b.times);
    // With a program missing because it failed, the rest could pass for a better result.
    if (slowest === undefined || ratios.length < programs.length) return [];
    const counted = ratios.filter(({ times }) => times <= OUTLIER);
    const leftOut = ratios.filter(({ times }) => times > OUTLIER).map(({ name }) => name);
    const times = counted.length > 0 ? geometricMean(counted.map(({ times }) => times)) : undefined;
    return [
      {
        side,
        mean: { ...judge(times, mean), of: counted.map(({ name }) => name), leftOut },
        worst: { ...judge(slowest.times, worst), name: slowest.name },
      },
    ];
  });
}
