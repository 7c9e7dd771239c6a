import { OUTLIER, type Overall } from "./overall.ts";
import type { Outcome, Result, SideResult, Verdict } from "./results.ts";
import { type Spread, spread } from "./statistics.ts";

const figure = (value: number): string => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
const range = ({ least, most }: Spread): string => `(${figure(least)} to ${figure(most)})`;
const outcome = (verdict: Outcome): string => (verdict === "miss" ? "MISS" : verdict);

export function formatResult(result: Result): string {
  const rows = result.sides.map((side) => sideRow(side, result));
  const widths = [0, 1, 2, 3, 4].map((column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column === 1 || column === 3 ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  return [
    `${result.name}: ${result.title}`,
    ...rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd()),
    ...result.targets.map((target) => `  ${formatTarget(target, target.detail ?? result.unit)}`),
    ...result.sides.flatMap(({ side, error }) => (error ? [`  ${side} failed: ${error}`] : [])),
  ].join("\n");
}

export function formatOverall({ side, mean, worst }: Overall): string {
  const times = mean.times === undefined ? "none" : `${figure(mean.times)}× BEAM`;
  return [
    `whole programs: ${side}`,
    `  geometric mean of ${mean.of.length}: ${times}; target ${mean.target}×: ${outcome(mean.verdict)}`,
    `  left out, at over ${OUTLIER}×: ${mean.leftOut.join(", ") || "none"}`,
    `  worst: ${worst.name}, ${figure(Number(worst.times))}× BEAM; target ${worst.target}×: ${outcome(worst.verdict)}`,
  ].join("\n");
}

function sideRow({ side, variant, median, samples, ratio, details }: SideResult, { unit, baseline }: Result): string[] {
  const label = variant ? `${side} (${variant})` : side;
  if (median === undefined) return [label, "failed"];
  return [
    label,
    `${figure(median)} ${unit}`,
    range(spread(samples)),
    ratio ? `${figure(ratio.median)}× ${baseline}` : "",
    ratio ? range(ratio) : "",
    Object.entries(details)
      .map(([key, value]) => `${key} ${figure(value)}`)
      .join(", "),
  ];
}

function formatTarget(target: Verdict, unit: string): string {
  const wanted = "peer" in target ? `${target.times}× ${target.peer}` : `at most ${figure(target.atMost)} ${unit}`;
  const line = `target for ${target.side}${target.detail ? `, in ${target.detail}` : ""}: ${wanted}: ${outcome(target.verdict)}`;
  if (target.measured === undefined) return line;
  return `${line}, at ${figure(target.measured.median)}${"peer" in target ? "×" : ` ${unit}`} ${range(target.measured)}`;
}
